// Runs a format's reader on a text, with the checks that all formats share: conflict markers before
// it, and limits, garbled values and ciphertext after it.
import { fail, Failure, type Report, warning } from '../../base/diagnostics/problem.js';
import { type Source, toWholePlace } from '../../base/diagnostics/source.js';
import { flagCiphertext, refuseSopsBlob } from '../../base/secrets/ciphertext.js';
import { checkSecretComments } from '../../base/secrets/secret-comments.js';
import { enforceLimits } from '../../base/tree/limits.js';
import { Flag, type Node, type Scalar } from '../../base/tree/node.js';
import { visit } from '../../base/tree/visit.js';
import type { Format, FormatContext } from './format.js';
import { nameTypingMistake, refuseMarkers } from './typing-mistakes.js';

/** A typing mistake that leaves a file valid, but with another value than was meant. */
interface Garbling {
  /** A global pattern that finds the mistake in the text. Its match ends where the value starts. */
  readonly sign: RegExp;
  /** Whether the value that was parsed at that offset confirms the mistake. */
  readonly holds: (node: Scalar, written: string) => boolean;
  readonly message: string;
  readonly hint: string;
}

const countBackslashes = (text: string): number => text.split('\\').length;
/** Whether it is an unquoted YAML scalar. */
const isPlain = ({ flags }: Scalar): boolean => (flags & Flag.Plain) !== 0;

const WINDOWS_PATH: Garbling = {
  sign: /(?=["'][A-Za-z]:\\[^\\"'])/g,
  holds: ({ value }, written) => countBackslashes(String(value)) < countBackslashes(written),
  message: 'the backslashes of this path are read as escapes',
  hint: 'write each as \\\\ or /',
};

const IN_YAML: readonly Garbling[] = [
  {
    // `port:80`, indented under `db:`.
    sign: /:[\r\n]+ +(?=[A-Za-z_][\w.-]*:(?:https?:|[^\s:/\\])[^\r\n:]*$)/gm,
    holds: isPlain,
    message: 'with no space after its colon, this is a string and not a key',
    hint: 'write `key: value`; if it is a string, put it in quotes',
  },
  {
    // `- a`, and then `- b` further in.
    sign: /- (?<=^( *)- )(?=.+(?:\r\n?|\n)\1 +- )/gm,
    holds: (node, written) => isPlain(node) && /[\r\n] +- /.test(written),
    message: 'the next item is indented further, so it is read as part of this one',
    hint: 'line up the dashes of an array',
  },
  {
    // `color: #fff`
    sign: /:(?= +#(?:[\da-f]{6}|[\da-f]{3})$)/gim,
    holds: ({ raw }) => raw === '',
    message: '`#` starts a comment, so this value is null',
    hint: 'put a colour in quotes',
  },
  {
    // `version: >2`
    sign: /: (?=>\d$)/gm,
    holds: ({ value }) => value === '',
    message: '`>` starts a block string, so this value is empty',
    hint: 'put the string in quotes',
  },
];

/**
 * Warns of mistakes that leave a file valid but change a value, such as `"C:\new"`. The tree is
 * searched only if a pattern matches the text, so an ordinary file costs little.
 */
function warnOfGarbledText(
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
    // An empty value's offset is the end of its key, one before the end of the colon.
    const mistake = signs.get(node.start === node.end ? node.start + 1 : node.start);
    if (mistake?.holds(node, source.text.slice(node.start, node.end))) {
      report(warning('syntax', mistake.message, node, mistake.hint));
    }
  };
  if (signs.size > 0) {
    visit(documents, check, { once: true });
  }
}

/** Reads a text: one node for each document, and `undefined` for one that is empty. */
export function parseSource(
  source: Source,
  format: Format,
  context: FormatContext,
): readonly (Node | undefined)[] {
  refuseMarkers(source);
  // Fails for a file that the tool SOPS has encrypted as one value.
  refuseSopsBlob(source, format.name);
  try {
    const documents = format
      .parse(source, context)
      .map((node) => node && enforceLimits(node, context.limits));
    // Set only after a successful parse: until then, error excerpts must guess where secrets are.
    source.format = format.name;
    warnOfGarbledText(source, documents, context.report);
    // Warns of a `@secret` comment, which has no effect in a file of values.
    checkSecretComments(source).forEach(context.report);
    // Encrypted values are only flagged here. They fail later, if they are used.
    return documents.map((node) => node && flagCiphertext(node, source));
  } catch (thrown) {
    if (thrown instanceof Failure) {
      // Rewords a syntax error whose line shows a known slip, such as a curly quote.
      throw new Failure(thrown.problems.map(nameTypingMistake));
    }
    // If `limits.depth` is set to many thousands, the call stack overflows before it is reached.
    if (!(thrown instanceof RangeError && thrown.message.includes('call stack'))) {
      throw thrown;
    }
    const hint = 'nest it less deeply, or split its longest key';
    return fail(
      'limit',
      'the file passes the limit of what its parser can hold',
      toWholePlace(source),
      hint,
    );
  }
}
