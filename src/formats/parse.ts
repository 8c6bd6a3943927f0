import { fail, Failure } from '../diagnostics/problem.js';
import { type Source, wholeOf } from '../diagnostics/source.js';
import { withinLimits } from '../tree/limits.js';
import type { Node } from '../tree/node.js';
import type { Format, FormatContext } from './format.js';
import { nameSlip, refuseConflict } from './slips.js';

/** Reads a text: one node for each document, and `undefined` for one that is empty. */
export function parseSource(source: Source, format: Format, context: FormatContext): readonly (Node | undefined)[] {
  refuseConflict(source);
  try {
    const documents = format.parse(source, context).map((node) => node && withinLimits(node, context.limits));
    source.format = format.name;
    return documents;
  } catch (thrown) {
    if (thrown instanceof Failure) throw new Failure(thrown.problems.map(nameSlip));
    // With `limits.depth` raised far enough, the stack ends before the limit does.
    if (!(thrown instanceof RangeError && thrown.message.includes('call stack'))) throw thrown;
    return fail('limit', 'the file is beyond the limit of what can be read', wholeOf(source), 'nest it less deeply');
  }
}
