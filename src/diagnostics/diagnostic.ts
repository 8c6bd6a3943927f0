import type { Code } from './codes.js';
import { type Excerpt, excerptOf, MASK, type SecretNames } from './excerpt.js';
import type { Mark, Problem } from './problem.js';
import { positionOf } from './source.js';

export interface DiagnosticPlace {
  /** A path from the project's root, a URL, or a description such as "the variable PORT". */
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  readonly label?: string;
  /** The line of the file, with secrets hidden. */
  readonly excerpt?: Excerpt;
}

/** A mistake or a warning, as plain data that holds no secret. */
export interface Diagnostic {
  readonly code: Code;
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly places: readonly DiagnosticPlace[];
  readonly hint?: string;
  /** The variants that it affects, such as "env=prod (all regions)". Empty when it is not about variants. */
  readonly variants: readonly string[];
}

function toPlace(mark: Mark, isSecret: SecretNames): DiagnosticPlace {
  const excerpt = excerptOf(mark, isSecret);
  const { label } = mark;
  return { file: mark.source.name, ...positionOf(mark), ...(label && { label }), ...(excerpt && { excerpt }) };
}

/** A message may quote a part of a value that proved to be secret only later. */
function scrub(text: string, places: readonly Mark[]): string {
  const secrets = places.flatMap(({ source, start, end }) =>
    [...source.hidden].filter(([from, to]) => from < end && to > start).map((span) => source.text.slice(...span)),
  );
  if (secrets.length === 0) return text;
  const wordsOf = (part: string): string[] => part.match(/[\p{L}\d_-]{3,}/gu) ?? [];
  const words = new Set(secrets.flatMap(wordsOf));
  const isSecret = (quoted: string): boolean =>
    secrets.some((secret) => secret.includes(quoted)) || wordsOf(quoted).some((word) => words.has(word));
  return text.replace(/`([^`]+)`|"([^"]+)"/g, (all, a?: string, b?: string) => (isSecret(a ?? b ?? '') ? MASK : all));
}

export function toDiagnostic(problem: Problem, isSecret: SecretNames = () => false): Diagnostic {
  const { code, severity, message, places, hint, variants = [] } = problem;
  return {
    code,
    severity,
    message: scrub(message, places),
    places: places.map((mark) => toPlace(mark, isSecret)),
    ...(hint && { hint: scrub(hint, places) }),
    variants,
  };
}
