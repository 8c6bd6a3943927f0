// The built-in YAML tags by name. The simplest, which only say how a value is mixed or read, are
// defined here too.
//
// A `Tag` turns a tagged node, whose `value` is the tag's argument, into the node that replaces it.
// `context.compile` does that for the tags and references inside a value, and `moveNode(a, b)` is
// `a` at the place of `b`.
import { Source } from '../../../base/diagnostics/source.js';
import { moveNode, ruleNode } from '../../../base/tree/build.js';
import { toLiteralTree } from '../../../base/tree/walk.js';
import type { Node, Tagged } from '../../../base/tree/node.js';
import type { KeyRule } from '../../../base/types/type.js';
import type { Tag, TagContext } from '../language.js';
import { exportTag } from './exports.js';
import { merge, createParseEnvTag, createParseFileTag } from './include.js';
import { ref } from './query.js';
import { mask, runtime } from './startup.js';
import { date, dateTime, decimal, del, env, placeholder, sub, uuid } from './text.js';

/**
 * YAML gives a tagged scalar as a string. Parse an unquoted one again, so that `!Append 80` is 80.
 */
function reparseArgument({ value }: Tagged, context: TagContext): Node {
  if (
    value.kind !== 'scalar' ||
    typeof value.value !== 'string' ||
    !/^[\w.+~-]*$/.test(value.value)
  ) {
    return value;
  }
  if (/["']$/.test(value.source.text.slice(value.start, value.end))) {
    return value;
  }
  const read = context.parseYaml(new Source(value.source.name, `- ${value.value}`), value);
  const [item] = read?.kind === 'list' ? read.items : [];
  return item?.kind === 'scalar' ? moveNode(item, value) : value;
}

/**
 * Makes a tag that wraps its value in a rule, which says how it combines with an earlier file's.
 */
function createMixingTag(cascade: KeyRule['cascade']): Tag {
  return (node, context) =>
    ruleNode({ cascade }, context.compile(reparseArgument(node, context)), node);
}

/** `!Raw`: the strings in the value are not scanned for references. */
const rawTag: Tag = (node, context) =>
  moveNode(context.compile(toLiteralTree(reparseArgument(node, context))), node);

export const builtInTags: ReadonlyMap<string, Tag> = new Map([
  ['!Append', createMixingTag('append')],
  ['!Prepend', createMixingTag('prepend')],
  ['!Replace', createMixingTag('replace')],
  ['!Unset', createMixingTag('unset')],
  ['!Raw', rawTag],
  ['!Runtime', runtime],
  ['!Mask', mask],
  ['!Sub', sub],
  ['!Env', env],
  ['!Ref', ref],
  ['!Merge', merge],
  ['!Del', del],
  ['!Placeholder', placeholder],
  ['!ParseEnv', createParseEnvTag({})],
  // `isSafe` refuses tags in the variable's YAML.
  ['!ParseEnvSafe', createParseEnvTag({ isSafe: true })],
  ['!ParseFile', createParseFileTag({})],
  ['!OptionalParseFile', createParseFileTag({ isOptional: true })],
  // An eager tag's path may use environment variables, but no other keys.
  ['!EagerParseFile', createParseFileTag({ isEager: true })],
  ['!EagerOptionalParseFile', createParseFileTag({ isOptional: true, isEager: true })],
  ['!Date', date],
  ['!DateTime', dateTime],
  ['!Decimal', decimal],
  ['!UUID', uuid],
  ['!Func', exportTag],
  ['!Class', exportTag],
]);
