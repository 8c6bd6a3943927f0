import type { Diagnostic, DiagnosticPlace } from './diagnostic.js';
import { excerptOf, MASK, type SecretNames } from './excerpt.js';
import type { Mark, Problem } from './problem.js';
import { positionOf } from './source.js';

function toPlace(mark: Mark, isSecret: SecretNames, isBrief: boolean): DiagnosticPlace {
  const excerpt = isBrief ? undefined : excerptOf(mark, isSecret);
  const { label } = mark;
  return { file: mark.source.name, ...positionOf(mark), ...(label && { label }), ...(excerpt && { excerpt }) };
}

/** A message may quote a part of a value that proved to be secret only later. */
function scrub(text: string, places: readonly Mark[]): string {
  const secrets: string[] = [];
  for (const { source, start, end } of places) {
    source.hidden.forEach((to, from) => from < end && to > start && secrets.push(source.text.slice(from, to)));
  }
  if (secrets.length === 0) return text;
  const wordsOf = (part: string): string[] => part.match(/[\p{L}\d_-]{3,}/gu) ?? [];
  const words = new Set(secrets.flatMap(wordsOf));
  const isSecret = (quoted: string): boolean =>
    secrets.some((secret) => secret.includes(quoted)) || wordsOf(quoted).some((word) => words.has(word));
  return text.replace(/`([^`]+)`|"([^"]+)"/g, (all, a?: string, b?: string) => (isSecret(a ?? b ?? '') ? MASK : all));
}

/** A brief one has no excerpts, which are most of the cost. */
export function toDiagnostic(problem: Problem, isSecret: SecretNames = () => false, isBrief = false): Diagnostic {
  const { code, severity, message, places, hint, variants = [] } = problem;
  return {
    code,
    severity,
    message: scrub(message, places),
    places: places.map((mark) => toPlace(mark, isSecret, isBrief)),
    ...(hint && { hint: scrub(hint, places) }),
    variants,
  };
}
