import type { Diagnostic, DiagnosticPlace } from './diagnostic.js';
import { excerptOf, hiddenAt, type SecretNames } from './excerpt.js';
import { HiddenTexts } from './hidden-texts.js';
import { createScrubber } from '../secrets/mask.js';
import type { Mark, Problem } from './problem.js';
import { positionOf } from './source.js';

function toPlace(mark: Mark, isSecret: SecretNames, isBrief: boolean): DiagnosticPlace {
  const excerpt = isBrief ? undefined : excerptOf(mark, isSecret);
  const { label } = mark;
  return {
    file: mark.source.name,
    ...positionOf(mark),
    ...(label && { label }),
    ...(excerpt && { excerpt }),
  };
}

/** A brief one has no excerpts, which are most of the cost. */
export function toDiagnostic(
  problem: Problem,
  isSecret: SecretNames = () => false,
  isBrief = false,
  hidden = new HiddenTexts(),
): Diagnostic {
  const { code, severity, message, places, hint, variants = [] } = problem;
  const scrub = createScrubber({
    secrets: places.flatMap((place) => hidden.touching(place)),
    suspects: isBrief ? [] : places.flatMap((place) => hiddenAt(place, isSecret)),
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
