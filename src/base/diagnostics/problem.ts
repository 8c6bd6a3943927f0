import type { Code } from './codes.js';
import type { Place } from './source.js';

export interface Mark extends Place {
  readonly label?: string | undefined;
}

/** A diagnostic in the making. It keeps offsets, so that lines are found and secrets hidden only at the end. */
export interface Problem {
  readonly code: Code;
  readonly severity: 'error' | 'warning';
  /** One sentence, with no full stop. Show a user's value with `describe`, which hides secrets. */
  readonly message: string;
  readonly places: readonly Mark[];
  readonly hint?: string | undefined;
  /** Set for a warning that edition 2 leaves a warning, since no value is wrong. */
  readonly isAdvice?: boolean;
  /** The key path that a warning is about, by which `ignoreWarnings` can name it. */
  readonly key?: string;
  /** Tells apart the problems of one code, for a step that adds advice of its own. */
  readonly reason?: 'typo' | 'missing-anchor' | undefined;
  /** The variants that it affects, in words. */
  readonly variants?: readonly string[];
  /** What someone else's code threw, for `--stacks`. */
  readonly cause?: unknown;
}

export type Places = Mark | undefined | readonly (Mark | undefined)[];
export type Report = (problem: Problem) => void;

/** For a step whose problems another run reports, or that is only a try. */
export const ignore: Report = () => undefined;

/** For a step that cannot go on after an error: that is thrown, and only warnings are reported. */
export function throwingErrors(report: Report): Report {
  return (problem) => {
    if (problem.severity === 'error') {
      throw new Failure([problem]);
    }
    report(problem);
  };
}

export function labelled(place: Place | undefined, label: string | undefined): Mark | undefined {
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

/** Runs one of several independent steps: its failure is reported, so that one run finds every problem. */
export function attempt<T>(report: Report, step: () => T): T | undefined {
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

/** Maps every item, then fails with the problems of all that failed. */
export function mapAll<T, U>(items: Iterable<T>, step: (item: T) => U): U[] {
  const problems: Problem[] = [];
  const results: U[] = [];
  const report: Report = (problem) => problems.push(problem);
  for (const item of items) {
    attempt(report, () => results.push(step(item)));
  }
  if (problems.length > 0) {
    throw new Failure(problems);
  }
  return results;
}

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** Fails for what someone else's code threw: a plugin, a module, a client. */
export function failFrom(
  thrown: unknown,
  code: Code,
  what: string,
  at?: Places,
  hint?: string,
): never {
  throw new Failure([{ ...error(code, `${what}: ${messageOf(thrown)}`, at, hint), cause: thrown }]);
}
