import { fail } from '../../base/diagnostics/problem.js';
import { toNamedPlace } from '../../base/diagnostics/source.js';
import { literal } from '../../base/tree/build.js';
import type { PathValuePair } from '../../base/tree/nest.js';
import { Flag } from '../../base/tree/node.js';
import { type KeyPath, splitName } from '../../base/tree/path.js';
import { nestApart } from './nest-apart.js';
import type { Layer, SourceKind } from './source.js';

// The `args` source and `--set`, which both turn command-line words such as `--db.port=1` into
// layers: trees of values, each of which is mixed over the earlier ones. The values are `Untyped`
// strings, which later take the type of their key.

function splitAssignment(word: string): readonly [name: string, value: string | undefined] {
  const cut = word.indexOf('=');
  return cut < 0 ? [word, undefined] : [word.slice(0, cut), word.slice(cut + 1)];
}

const isOption = (word: string): boolean => /^-(?!\.?\d|$)/.test(word);
const isAssignment = (word: string): boolean =>
  /^(?!\d)[\w\x80-\uffff][\w\x80-\uffff.:[\]"'-]*=/.test(word);

/** `--db.port 1 a=b --debug` gives `db.port` as "1", `a` as "b", and `debug` as `true`. */
function parseArguments(
  words: readonly string[],
  toKeys: (name: string) => KeyPath,
): PathValuePair[] {
  // Any other word is the value of the option before it, or is ignored.
  const isName = (word: string): boolean => isOption(word) || isAssignment(word);
  return words.flatMap((word, i): PathValuePair[] => {
    const [written, own] = splitAssignment(word);
    const name = written.replace(/^-+/, '');
    if (!isName(word) || name === '') {
      return [];
    }
    const next = words[i + 1];
    const text = own ?? (next === undefined || isName(next) ? undefined : next);
    const at = toNamedPlace(`the argument ${written}`);
    return [
      [toKeys(name), text === undefined ? literal(true, at) : literal(text, at, Flag.Untyped)],
    ];
  });
}

/** The `args` source: the words after `--`, or the process's arguments. */
export const args: SourceKind = {
  read({ value, fields, options }, { host, args: words }) {
    if (!fields.bool('args')) {
      return [];
    }
    // Fails if this is written in a remote file that is not marked `trusted`.
    host.requireTrust(value, "read the program's arguments");
    // Records that the result depends on the arguments.
    host.inputs.add({ kind: 'arguments' });
    // `splitName` turns `db.port` into a key path, unless the source has `splitKeys: false`.
    const pairs = parseArguments(words, options.splitKeys === false ? (name) => [name] : splitName);
    // Usually one tree: only a clash such as `a` and `a.b` starts another. Names match known keys
    // in any case, and `keep` leaves the others as they were typed.
    return nestApart(pairs, toNamedPlace('the arguments')).map((tree) => ({
      tree,
      spelling: 'keep',
    }));
  },
};

/** The layers of `--set a.b=1`. */
export function parseSetOptions(assignments: readonly string[], pathOf = splitName): Layer[] {
  const pairs = assignments.map((assignment): PathValuePair => {
    const [name, text] = splitAssignment(assignment);
    if (name === '' || text === undefined) {
      const hint = 'write --set db.port=1';
      fail(
        'usage',
        `\`--set${name && ` ${name}`}\` needs a key, \`=\` and a value`,
        undefined,
        hint,
      );
    }
    return [pathOf(name), literal(text, toNamedPlace(`--set ${name}`), Flag.Untyped)];
  });
  return nestApart(pairs, toNamedPlace('--set')).map((tree) => ({ tree }));
}
