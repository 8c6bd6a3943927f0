// How a stage says that something is wrong. It either passes a `Problem` to a `Report` callback and
// goes on, or throws a `Failure` that holds problems. The `Log` collects both.
import type { Code } from './codes.js';
import type { Place } from './source.js';

/** A place with an optional caption, such as "first set here". */
export interface LabelledPlace extends Place {
  readonly label?: string | undefined;
}

/**
 * An error or warning, before it becomes a `Diagnostic`. It holds offsets, not lines and excerpts,
 * so that secrets which are found later can still be hidden.
 */
export interface Problem {
  readonly code: Code;
  readonly severity: 'error' | 'warning';
  /**
   * One sentence, with no full stop. Show a user's value with `describeNode`, which hides secrets.
   */
  readonly message: string;
  readonly places: readonly LabelledPlace[];
  readonly hint?: string | undefined;
  /**
   * Set for a warning that stays a warning under the project file's `edition: 2`, which makes the
   * others errors.
   */
  readonly isAdvice?: boolean;
  /** The key path that a warning is about, by which `ignoreWarnings` can name it. */
  readonly key?: string;
  /** Distinguishes problems that share a code, for a later step that adds its own hint. */
  readonly reason?: 'typo' | 'missing-anchor' | undefined;
  /** The choices of parameters that it affects, in words: "env=prod (all regions)". */
  readonly variants?: readonly string[];
  /** What someone else's code threw, for `--stacks`. */
  readonly cause?: unknown;
}

export type Places = LabelledPlace | undefined | readonly (LabelledPlace | undefined)[];
export type Report = (problem: Problem) => void;

/** Discards problems: for a trial run, or a step whose problems are reported elsewhere. */
export const ignore: Report = () => undefined;

/** Wraps a reporter so that an error is thrown as a `Failure`. Warnings are still reported. */
export function throwOnErrors(report: Report): Report {
  return (problem) => {
    if (problem.severity === 'error') {
      throw new Failure([problem]);
    }
    report(problem);
  };
}

export function labelPlace(
  place: Place | undefined,
  label: string | undefined,
): LabelledPlace | undefined {
  return place && { source: place.source, start: place.start, end: place.end, label };
}

export function error(code: Code, message: string, at?: Places, hint?: string): Problem {
  const places = [at].flat().filter((place) => place !== undefined);
  return { code, severity: 'error', message, places, hint };
}

/** A likely mistake. The log's policy may waive it, or make it an error, as edition 2 does. */
export function warning(code: Code, message: string, at?: Places, hint?: string): Problem {
  return { ...error(code, message, at, hint), severity: 'warning' };
}

/** Keeps a warning from failing the build in edition 2: `asAdvice(warning('deprecated', …))`. */
export function asAdvice(problem: Problem): Problem {
  return { ...problem, isAdvice: true };
}

/** What the stages throw. The library turns it into a `PrebakeError`, and the command prints it. */
export class Failure extends Error {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    super(problems[0]?.message);
    this.problems = problems;
  }
}

export function fail(code: Code, message: string, at?: Places, hint?: string): never {
  throw new Failure([error(code, message, at, hint)]);
}

/**
 * Runs a step. If it throws a `Failure`, reports its problems and returns `undefined`, so that
 * independent steps still run and one run finds every problem.
 */
export function tryStep<T>(report: Report, step: () => T): T | undefined {
  try {
    return step();
  } catch (thrown) {
    if (!(thrown instanceof Failure)) {
      throw thrown;
    }
    thrown.problems.forEach(report);
    return undefined;
  }
}

/** Like `map`, but a failing item does not stop the rest. Throws all their problems together. */
export function mapAll<T, U>(items: Iterable<T>, step: (item: T) => U): U[] {
  const problems: Problem[] = [];
  const results: U[] = [];
  const report: Report = (problem) => problems.push(problem);
  for (const item of items) {
    tryStep(report, () => results.push(step(item)));
  }
  if (problems.length > 0) {
    throw new Failure(problems);
  }
  return results;
}

export function getErrorMessage(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/**
 * Throws a `Failure` for an error from outside code, such as a plugin. Its message follows `what`.
 */
export function failWithCause(
  thrown: unknown,
  code: Code,
  what: string,
  at?: Places,
  hint?: string,
): never {
  throw new Failure([
    { ...error(code, `${what}: ${getErrorMessage(thrown)}`, at, hint), cause: thrown },
  ]);
}
