// Formats without tags write a mixing rule as an object: `{cascade: "append", value: […]}` means
// `!Append […]`. This turns such objects into rule nodes.
import { SettingFields } from '../../base/options/fields.js';
import { CASCADES, readKeyRule, RULE_KEYS } from '../../base/options/options.js';
import { ruleNode } from '../../base/tree/build.js';
import { Flag, type Mapping, type Node } from '../../base/tree/node.js';
import { mapChildren } from '../../base/tree/walk.js';

function isRule({ entries }: Mapping): boolean {
  const cascade = entries.get('cascade');
  if (cascade?.kind !== 'scalar' || !CASCADES.some((name) => name === cascade.value)) {
    return false;
  }
  if (!entries.has('value') && cascade.value !== 'unset') {
    return false;
  }
  return [...entries.keys()].every((key) => key === 'value' || RULE_KEYS.includes(key));
}

function toRule(node: Node): Node {
  // A file that is not read yet: convert its contents once it is.
  if (node.kind === 'deferred' && node.role === 'lazy' && node.flags & Flag.Rule) {
    return { ...node, evaluate: (scope) => toRule(node.evaluate(scope)) };
  }
  if (node.kind !== 'mapping' || !isRule(node)) {
    return convertRuleObjects(node);
  }
  const value = node.entries.get('value');
  return ruleNode(
    readKeyRule(new SettingFields(node, 'a rule')),
    value && convertRuleObjects(value),
    node,
  );
}

/** Converts every such object below the top level of a tree. */
export function convertRuleObjects<T extends Node>(node: T): T {
  // The flag is on each object with a `cascade` key, and on all that holds one.
  if (!(node.flags & Flag.Rule)) {
    return node;
  }
  return node.kind === 'tagged'
    ? { ...node, value: convertRuleObjects(node.value) }
    : mapChildren(node, toRule);
}
