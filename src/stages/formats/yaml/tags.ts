// Applies YAML's standard tags, such as `!!str` and `!!int`. Any other tag, such as `!Append`, is
// kept on its node for the references stage.
import type { DocumentDirective } from 'js-yaml';
import { fail } from '../../../base/diagnostics/problem.js';
import { taggedNode } from '../../../base/tree/build.js';
import type { Node, Scalar } from '../../../base/tree/node.js';
import { readPlainScalar } from './plain.js';

const STANDARD = 'tag:yaml.org,2002:';

/** A tag with its handle expanded. A standard one is `!!name`, however it was written. */
export function expandTagName(written: string, directives: readonly DocumentDirective[]): string {
  if (written === '!') {
    return written;
  }
  const handle = /^![\w-]*!|^!/.exec(written)?.[0] ?? '';
  const declared = directives.find(
    (directive) => directive.kind === 'tag' && directive.handle === handle,
  );
  const prefix = declared?.kind === 'tag' ? declared.prefix : handle;
  const full = written.startsWith('!<')
    ? written.slice(2, -1)
    : prefix + written.slice(handle.length);
  if (full.startsWith(STANDARD)) {
    return `!!${full.slice(STANDARD.length)}`;
  }
  return full.startsWith('!') ? full : `!<${full}>`;
}

const isNumber = ({ value }: Scalar): boolean =>
  typeof value === 'number' || typeof value === 'bigint';

const CONVERTING_TAGS = new Map<string, readonly [noun: string, fits: (node: Scalar) => boolean]>([
  ['!!null', ['null', ({ value }) => value === null]],
  ['!!bool', ['true or false', ({ value }) => typeof value === 'boolean']],
  ['!!int', ['an integer', ({ value }) => typeof value === 'bigint' || Number.isInteger(value)]],
  ['!!float', ['a number', isNumber]],
]);

/** The tags that leave a value as it is, and the kind of value that each stands on. */
const NEUTRAL_TAGS = new Map<string, Node['kind']>([
  ['!!str', 'scalar'],
  ['!!binary', 'scalar'],
  ['!!timestamp', 'scalar'],
  ['!!merge', 'scalar'],
  ['!!seq', 'list'],
  ['!!omap', 'list'],
  ['!!pairs', 'list'],
  ['!!map', 'mapping'],
  ['!!set', 'mapping'],
]);

function isStandardTag(tag: string): boolean {
  return tag === '!' || CONVERTING_TAGS.has(tag) || NEUTRAL_TAGS.has(tag);
}

/** Applies a tag to a value. A scalar arrives as the string that was written, with no type yet. */
export function applyYamlTag(tag: string, node: Node, isYaml11: boolean): Node {
  if (!isStandardTag(tag)) {
    return taggedNode(tag, node, node);
  }
  if (tag === '!' || NEUTRAL_TAGS.get(tag) === node.kind) {
    return node;
  }
  const [noun, fits] = CONVERTING_TAGS.get(tag) ?? [`a ${NEUTRAL_TAGS.get(tag)}`];
  // The tag states the type, so the other YAML version's spellings are accepted too: `!!bool yes`.
  // `readPlainScalar(text, place, isYaml11, flags)` reads the text as if it had no quotes.
  const readings =
    node.kind === 'scalar'
      ? [isYaml11, !isYaml11].map((old) => readPlainScalar(String(node.value), node, old, 0))
      : [];
  const found = fits && readings.find(fits);
  return (
    found ??
    fail(
      'bad-tag',
      `a value tagged ${tag} must be ${noun}`,
      node,
      'change the value, or remove the tag',
    )
  );
}
