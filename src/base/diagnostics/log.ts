// Collects the problems of one run. Stages report `Problem`s here; the log removes duplicates,
// notes which variants each affects, applies the project's warning policy, and at the end turns
// them into `Diagnostic`s.
//
// A variant is one choice of parameters, such as `env=prod`. Each is built by itself, so one
// mistake in a shared file is reported many times.
import { getOrCreate } from '../tree/memo.js';
import type { Params } from '../tree/params.js';
import { toLooseKey } from '../tree/path.js';
import { describeVariants } from './describe-variants.js';
import { type Diagnostic, MOST_SHOWN, PrebakeError } from './diagnostic.js';
import { error, Failure, type Problem, type Report } from './problem.js';
import { HiddenTexts, toDiagnostic } from './to-diagnostic.js';
import {
  JUST_WARN,
  type WarningLevel,
  decideLevel,
  type WarningPolicy,
  addWaiverHint,
} from './warning-policy.js';
import { findNearestName } from './wording.js';

interface LogEntry {
  readonly problem: Problem;
  /** Whether the log's policy makes it an error, a warning or nothing. */
  level: WarningLevel;
  /** The variants that it affects. The key is the array of all variants of their target. */
  readonly affected: Map<readonly Params[], Set<Params>>;
}

/** The problems of a run: each once, with the variants that it affects. */
export class Log {
  /**
   * The names of secret keys, as `toLooseKey` gives them. Excerpts hide their values even where the
   * key is misplaced.
   */
  readonly secretNames = new Set<string>();
  /** Keyed by code, place and message, so that a problem is kept once. */
  readonly #entries = new Map<string, LogEntry>();
  /** A shortcut into `#entries`: many variants report the very same object. */
  #byProblem = new WeakMap<Problem, LogEntry>();
  #errors = 0;
  #policy = JUST_WARN;

  get hasErrors(): boolean {
    return this.#errors > 0;
  }

  get policy(): WarningPolicy {
    return this.#policy;
  }

  /** Sets the warning policy, and applies it to the problems already reported too. */
  obey(policy: WarningPolicy): void {
    this.#policy = policy;
    this.#errors = 0;
    for (const entry of this.#entries.values()) {
      entry.level = this.#count(entry.problem);
    }
  }

  readonly report: Report = (problem) => this.#add(problem);

  /** A reporter for one variant, `params`. `variants` is all variants of its target. */
  within(variants: readonly Params[], params: Params): Report {
    return (problem) =>
      getOrCreate(this.#add(problem).affected, variants, () => new Set()).add(params);
  }

  /** Whether a name is that of a secret key, or a likely typo of one. */
  readonly isSecret = (name: string): boolean =>
    this.secretNames.has(toLooseKey(name)) ||
    (name.length > 4 && findNearestName(toLooseKey(name), this.secretNames) !== undefined);

  /** All diagnostics, errors first. Call it late: only the secrets known by now are hidden. */
  diagnostics(): Diagnostic[] {
    const entries = [...this.#entries.values()];
    // `phrases` caches the wording for each set of variants, keyed by the `numbers` given to its
    // members.
    const hidden = new HiddenTexts();
    const phrases = new Map<string, string[]>();
    const numbers = new Map<Params, number>();
    const describe = ([all, some]: [readonly Params[], Set<Params>]): string[] => {
      const key = Array.from(some, (params) =>
        getOrCreate(numbers, params, () => numbers.size),
      ).join();
      return getOrCreate(phrases, key, () => describeVariants(some, all));
    };
    return (
      ['error', 'warn']
        .flatMap((wanted) => entries.filter(({ level }) => level === wanted))
        .map(({ problem, level, affected }): Problem => ({
          ...addWaiverHint(problem, this.#policy),
          severity: level === 'error' ? 'error' : 'warning',
          variants: [...new Set([...affected].flatMap(describe))],
        }))
        // Those past `MOST_SHOWN` are only counted, so they are spared the cost of source excerpts.
        .map((problem, i) => toDiagnostic(problem, this.isSecret, i >= MOST_SHOWN, hidden))
    );
  }

  /** Forgets the problems, for another run on the same files. */
  clear(): void {
    this.#entries.clear();
    this.#byProblem = new WeakMap();
    this.#errors = 0;
  }

  /** Forgets only the problems that belong to variants. Resolving those again reports them anew. */
  clearVariants(): void {
    for (const [key, { affected }] of this.#entries) {
      if (affected.size > 0) {
        this.#entries.delete(key);
      }
    }
    this.#byProblem = new WeakMap();
  }

  /** Throws if there are errors. The `Failure` is empty, since the log has the problems. */
  stopIfFailed(): void {
    if (this.hasErrors) {
      throw new Failure([]);
    }
  }

  /**
   * Converts anything thrown into what the library's caller gets. A user's mistake becomes a
   * `PrebakeError` with all problems so far; a bug of ours is returned unchanged.
   */
  toError(thrown: unknown): unknown {
    if (thrown instanceof RangeError && /call stack|string length/.test(thrown.message)) {
      this.report(
        error(
          'limit',
          'the input is past a limit of JavaScript itself',
          undefined,
          'lower the `limits`',
        ),
      );
    } else if (thrown instanceof Failure) {
      thrown.problems.forEach(this.report);
    } else {
      return thrown;
    }
    const cause = [...this.#entries.values()].find(({ problem }) => problem.cause instanceof Error)
      ?.problem.cause;
    return new PrebakeError(this.diagnostics(), cause ? { cause } : undefined);
  }

  #add(problem: Problem): LogEntry {
    return getOrCreate(this.#byProblem, problem, () => {
      const [at] = problem.places;
      return getOrCreate(
        this.#entries,
        `${problem.code} ${at?.source.name}:${at?.start} ${problem.message}`,
        () => ({ problem, level: this.#count(problem), affected: new Map() }),
      );
    });
  }

  /** Gives a problem's level, and counts it if it is an error. */
  #count(problem: Problem): WarningLevel {
    const level = decideLevel(problem, this.#policy);
    if (level === 'error') {
      this.#errors++;
    }
    return level;
  }
}
