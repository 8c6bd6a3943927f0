// Words for values, types and key paths, as error messages use them.
import { shortenText } from '../diagnostics/wording.js';
import { MASK } from '../secrets/mask.js';
import { listUnionMembers, type Type } from '../types/type.js';
import { Flag, type Node } from './node.js';
import { type KeyPath, showPath } from './path.js';

/** A value in a message: `the string "8080"`, `an array`. It never shows a secret. */
export function describeNode(node: Node): string {
  if (node.kind === 'list' || node.kind === 'mapping') {
    return node.kind === 'list' ? 'an array' : 'an object';
  }
  if (node.kind === 'startup') {
    return 'a value that is set at start-up';
  }
  if (node.kind === 'tagged') {
    return `a value tagged ${node.tag}`;
  }
  if (node.kind === 'rule') {
    return 'a rule for mixing';
  }
  const isSecret = node.flags & Flag.Secret;
  // An unevaluated reference or tag, or a module's export: `text` is how it was written.
  if (node.kind !== 'scalar') {
    return isSecret ? MASK : `\`${node.text}\``;
  }
  const { value, raw } = node;
  if (value === null) {
    return 'null';
  }
  const noun = typeof value === 'bigint' ? 'number' : typeof value;
  if (isSecret) {
    return `the ${noun} ${MASK}`;
  }
  if (typeof value !== 'string') {
    return `the ${noun} ${raw ?? value}`;
  }
  return `the string ${JSON.stringify(shortenText(value, 60))}`;
}

const NOUNS = {
  string: 'a string',
  int: 'an integer',
  float: 'a number',
  bigint: 'an integer',
  bool: 'true or false',
  null: 'null',
  array: 'an array',
  object: 'an object',
  any: 'any value',
  export: 'an export of a module',
  union: '',
};

/** A type in a message: `an integer`, `a string or null`. */
export function describeType(type: Type): string {
  return [...new Set(listUnionMembers(type).map(({ kind }) => NOUNS[kind]))].join(' or ');
}

/** A key path in a message. */
export function describePath(path: KeyPath): string {
  return path.length > 0 ? `\`${showPath(path)}\`` : 'the configuration';
}
