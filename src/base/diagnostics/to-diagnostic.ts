// Turns a `Problem`, which has offsets, into a `Diagnostic`, which has lines and excerpts. Secrets
// at the problem's places are also removed from its message and hint.
import { createScrubber } from '../secrets/mask.js';
import { getOrCreate } from '../tree/memo.js';
import type { Diagnostic, DiagnosticPlace } from './diagnostic.js';
import { createExcerpt, findHiddenParts, type SecretNameTest } from './excerpt.js';
import type { LabelledPlace, Problem } from './problem.js';
import { type Place, findPosition, type Source } from './source.js';

interface SortedSpan {
  readonly from: number;
  readonly to: number;
  /**
   * The largest `to` of this span and all before it. It never falls, so it can be binary-searched.
   */
  readonly reach: number;
}

function sortHiddenSpans({ hidden }: Source): SortedSpan[] {
  let reach = 0;
  return [...hidden]
    .sort(([a], [b]) => a - b)
    .map(([from, to]) => ({ from, to, reach: (reach = Math.max(reach, to)) }));
}

/**
 * An index of each source's secret ranges, since a file may have thousands of problems and as many
 * secrets. A source is indexed on first use; ranges that are hidden later are not seen.
 */
export class HiddenTexts {
  readonly #spans = new Map<Source, SortedSpan[]>();

  /** The secret texts that overlap a place. */
  touching({ source, start, end }: Place): string[] {
    const spans = getOrCreate(this.#spans, source, () => sortHiddenSpans(source));
    let low = 0;
    let high = spans.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((spans[middle]?.reach ?? 0) > start) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    const texts: string[] = [];
    for (let span; (span = spans[low]) && span.from < end; low++) {
      if (span.to > start) {
        texts.push(source.text.slice(span.from, span.to));
      }
    }
    return texts;
  }
}

function toPlace(mark: LabelledPlace, isSecret: SecretNameTest, isBrief: boolean): DiagnosticPlace {
  const excerpt = isBrief ? undefined : createExcerpt(mark, isSecret);
  const { label } = mark;
  return {
    file: mark.source.name,
    ...findPosition(mark),
    ...(label && { label }),
    ...(excerpt && { excerpt }),
  };
}

/**
 * `isBrief` leaves out the excerpts, which are most of the cost, for a diagnostic that is not
 * shown.
 */
export function toDiagnostic(
  problem: Problem,
  isSecret: SecretNameTest = () => false,
  isBrief = false,
  hidden = new HiddenTexts(),
): Diagnostic {
  const { code, severity, message, places, hint, variants = [] } = problem;
  // `secrets` are known to be secret, and `suspects` are what the excerpts mask, if only by a key's
  // name (`isSecret`). `scrub` masks each quotation in a text that shares a word with one of these.
  const scrub = createScrubber({
    secrets: places.flatMap((place) => hidden.touching(place)),
    suspects: isBrief ? [] : places.flatMap((place) => findHiddenParts(place, isSecret)),
  });
  return {
    code,
    severity,
    message: scrub(message),
    places: places.map((mark) => toPlace(mark, isSecret, isBrief)),
    ...(hint && { hint: scrub(hint) }),
    variants,
  };
}
