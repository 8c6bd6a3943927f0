// A value that is typed to `set` may be a secret, also where no schema can be read to say so.
import type { Diagnostic, DiagnosticPlace } from '../../base/diagnostics/diagnostic.js';
import { createScrubber, MASK } from '../../base/secrets/mask.js';

/** A value as `describe` words it. It may be made from the typed one, so every such value is hidden. */
const DESCRIBED = /(?<=\bthe string )"(?:[^"\\]|\\.)*"|(?<=\bthe number )[\d.+-]\S*\b/g;

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\d]+/gu) ?? [];

/** A diagnostic that repeats no part of the value `typed`, which was given for `key`. */
export function hideTyped(diagnostic: Diagnostic, typed: string, key: string): Diagnostic {
  const words = wordsOf(typed);
  const scrub = createScrubber({ secrets: [typed], suspects: words, key, inProse: true });
  const hide = (text: string): string => scrub(text.replace(DESCRIBED, MASK));
  const hidePlace = ({ excerpt, ...place }: DiagnosticPlace): DiagnosticPlace => {
    const line = excerpt?.text.toLowerCase() ?? '';
    // A long line is cut short, perhaps inside a word. A value with no words cannot be looked for.
    const isSafe = words.length > 0 && !words.some((word) => line.includes(word.slice(0, 4)));
    return excerpt && isSafe ? { ...place, excerpt } : place;
  };
  const { message, hint, places } = diagnostic;
  return {
    ...diagnostic,
    message: hide(message),
    places: places.map(hidePlace),
    ...(hint && { hint: hide(hint) }),
  };
}
