import { fail, Failure } from '../../base/diagnostics/problem.js';
import { type Source, wholeOf } from '../../base/diagnostics/source.js';
import { flagCiphertext, refuseSopsBlob } from '../../base/secrets/ciphertext.js';
import { secretComments } from '../../base/secrets/secret-comments.js';
import { withinLimits } from '../../base/tree/limits.js';
import type { Node } from '../../base/tree/node.js';
import type { Format, FormatContext } from './format.js';
import { warnOfGarbledText } from './garbled-text.js';
import { nameTypingMistake, refuseMarkers } from './typing-mistakes.js';

/** Reads a text: one node for each document, and `undefined` for one that is empty. */
export function parseSource(
  source: Source,
  format: Format,
  context: FormatContext,
): readonly (Node | undefined)[] {
  refuseMarkers(source);
  refuseSopsBlob(source, format.name);
  try {
    const documents = format
      .parse(source, context)
      .map((node) => node && withinLimits(node, context.limits));
    source.format = format.name;
    warnOfGarbledText(source, documents, context.report);
    secretComments(source).forEach(context.report);
    return documents.map((node) => node && flagCiphertext(node, source));
  } catch (thrown) {
    if (thrown instanceof Failure) {
      throw new Failure(thrown.problems.map(nameTypingMistake));
    }
    // The stack ends before a `limits.depth` of many thousands does.
    if (!(thrown instanceof RangeError && thrown.message.includes('call stack'))) {
      throw thrown;
    }
    const hint = 'nest it less deeply, or split its longest key';
    return fail(
      'limit',
      'the file passes the limit of what its parser can hold',
      wholeOf(source),
      hint,
    );
  }
}
