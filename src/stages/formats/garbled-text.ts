import { type Report, warning } from '../../base/diagnostics/problem.js';
import type { Source } from '../../base/diagnostics/source.js';
import { Flag, type Node, type Scalar } from '../../base/tree/node.js';
import { visit } from '../../base/tree/visit.js';

/** A typing mistake that leaves a file valid, but with another value than was meant. */
interface Garbling {
  /** Global. It finds the typing mistake in the text, and ends where the value starts. */
  readonly sign: RegExp;
  /** Whether the value that was read there bears it out. */
  readonly holds: (node: Scalar, typed: string) => boolean;
  readonly message: string;
  readonly hint: string;
}

const backslashesIn = (text: string): number => text.split('\\').length;
const isPlain = ({ flags }: Scalar): boolean => (flags & Flag.Plain) !== 0;

const WINDOWS_PATH: Garbling = {
  sign: /(?=["'][A-Za-z]:\\[^\\"'])/g,
  holds: ({ value }, typed) => backslashesIn(String(value)) < backslashesIn(typed),
  message: 'the backslashes of this path are read as escapes',
  hint: 'write each as \\\\ or /',
};

const IN_YAML: readonly Garbling[] = [
  {
    sign: /:[\r\n]+ +(?=[A-Za-z_][\w.-]*:(?:https?:|[^\s:/\\])[^\r\n:]*$)/gm,
    holds: isPlain,
    message: 'with no space after its colon, this is a string and not a key',
    hint: 'write `key: value`; if it is a string, put it in quotes',
  },
  {
    sign: /- (?<=^( *)- )(?=.+(?:\r\n?|\n)\1 +- )/gm,
    holds: (node, typed) => isPlain(node) && /[\r\n] +- /.test(typed),
    message: 'the next item is indented further, so it is read as part of this one',
    hint: 'line up the dashes of an array',
  },
  {
    sign: /:(?= +#(?:[\da-f]{6}|[\da-f]{3})$)/gim,
    holds: ({ raw }) => raw === '',
    message: '`#` starts a comment, so this value is null',
    hint: 'put a colour in quotes',
  },
  {
    sign: /: (?=>\d$)/gm,
    holds: ({ value }) => value === '',
    message: '`>` starts a block string, so this value is empty',
    hint: 'put the string in quotes',
  },
];

/** Looks at the tree only where the text shows a sign, so an ordinary file costs a few searches. */
export function warnOfGarbledText(
  source: Source,
  documents: readonly (Node | undefined)[],
  report: Report,
): void {
  const signs = new Map<number, Garbling>();
  const paths = source.text.includes(':\\') ? [WINDOWS_PATH] : [];
  for (const mistake of source.format === 'yaml' ? [...paths, ...IN_YAML] : paths) {
    for (const match of source.text.matchAll(mistake.sign)) {
      signs.set(match.index + match[0].length, mistake);
    }
  }
  const check = (node: Node): undefined => {
    if (node.kind !== 'scalar') {
      return;
    }
    // An empty value stands at the end of its key, before the colon.
    const mistake = signs.get(node.start === node.end ? node.start + 1 : node.start);
    if (mistake?.holds(node, source.text.slice(node.start, node.end))) {
      report(warning('syntax', mistake.message, node, mistake.hint));
    }
  };
  if (signs.size > 0) {
    visit(documents, check, { once: true });
  }
}
