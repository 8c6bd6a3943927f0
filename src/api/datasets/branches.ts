// Datasets that choose between other datasets: `switchOn` by name, `caseOf` by test, and `coalesce`
// by which options are present. Only the chosen branch is evaluated.
//
// A dataset is a function that computes a value from an object of options, and may use other
// datasets as inputs. A dry run visits the inputs but skips the bodies, to learn which options are
// needed. `evaluateSelector` computes its input for real even then, and `evaluateInput` does not.
// The second argument of `defineDataset` says whether the dataset always returns a promise.
import { defineDataset, type Transform } from './define.js';
import { DatasetError, isMissing } from './error.js';
import { evaluateSelector, evaluateInput, type DatasetRun, willWait } from './evaluate.js';
import { thenMaybeAsync, tryMaybeAsync } from './promises.js';
import { type DatasetScope, toScalarString, recordReads } from './scope.js';
import type { After, Dataset, Needs, Source, ValueOf, Waits } from './types.js';

/** A value that can select a branch. Values are compared as strings, so `1` selects `'1'`. */
export type Name = string | number | bigint | boolean;

/** A dataset that evaluates `On` and returns the value of one of the `Branches`. */
type Choice<On, Branches> = Dataset<After<Waits<On>, ValueOf<Branches>>, Needs<On | Branches>>;

type Names<V> = unknown extends V ? string : `${Extract<V, Name>}`;
type OnlyNames<Cases, V> = { [K in keyof Cases]: `${K & Name}` extends Names<V> ? unknown : never };

/**
 * Evaluates the case that the value of `on` selects. `absent` runs instead if `on` has no value,
 * and `other` if its value matches no case. @internal
 */
export function evaluateBranch(
  scope: DatasetScope,
  on: unknown,
  cases: Map<string, unknown>,
  { absent, other }: { absent?: DatasetRun | undefined; other?: DatasetRun | undefined },
): unknown {
  // The options that `on` reads, so that the error can say where a wrong value came from.
  const paths = new Set<string>();
  const tracing = recordReads(scope, (key) => typeof key === 'string' && paths.add(key));
  const recover = (error: unknown): unknown => {
    if (absent && isMissing(error)) {
      return absent(scope);
    }
    throw error;
  };
  const choose = (value: unknown): unknown => {
    const name = toScalarString(value);
    if (name !== undefined && cases.has(name)) {
      return evaluateInput(cases.get(name), scope);
    }
    const fallback = value === undefined ? absent : other;
    if (fallback) {
      return fallback(scope);
    }
    const what =
      name === undefined
        ? 'A value that is not a string, a number or a boolean'
        : JSON.stringify(name);
    const choices = [...cases.keys()].join(', ') || '(none)';
    const origin = paths.size > 0 ? `, from \`${[...paths].join('` and `')}\`,` : '';
    const option = paths.size === 1 ? [...paths][0] : undefined;
    throw new DatasetError(
      'no-match',
      `${what}${origin} is not one of: ${choices}`,
      scope.chain,
      option,
    );
  };
  // `recover` catches only the errors of `on`, and `choose` gets its value.
  return tryMaybeAsync(() => evaluateSelector(on, tracing), recover, choose);
}

/**
 * Returns the case that the value of `on` selects. The fallback is used if no case matches, or if
 * an option that `on` needs is missing.
 */
export function switchOn<On extends Source, Cases extends object, Fallback = never>(
  on: On,
  cases: Cases & OnlyNames<Cases, Awaited<ValueOf<On>>>,
  ...fallback: [fallback?: Fallback]
): Choice<On, Cases[keyof Cases] | Fallback> {
  const table = new Map(Object.entries(cases));
  const otherwise =
    fallback.length > 0 ? (scope: DatasetScope) => evaluateInput(fallback[0], scope) : undefined;
  return defineDataset(
    (scope) => evaluateBranch(scope, on, table, { absent: otherwise, other: otherwise }),
    willWait([on]),
  );
}

type Test<V> = ((value: V) => boolean) | Source<(value: V) => boolean>;

export interface Case<On, Results> extends Choice<On, Results> {
  when<X>(test: Test<Awaited<ValueOf<On>>>, result: X): Case<On, Results | X>;
  otherwise<X>(result: X): Choice<On, Results | X>;
}

/** A `caseOf` dataset with these [test, result] pairs. Each `when` makes a new one. */
function withClauses<D extends Source>(
  on: unknown,
  clauses: readonly (readonly [unknown, unknown])[],
): D {
  const tryFrom = (index: number, value: unknown, scope: DatasetScope): unknown => {
    const clause = clauses[index];
    if (!clause) {
      throw new DatasetError(
        'no-match',
        'No case matches, and there is no `otherwise`',
        scope.chain,
      );
    }
    const holds = thenMaybeAsync<Transform>(evaluateSelector(clause[0], scope), (test) =>
      test(value),
    );
    return thenMaybeAsync(holds, (does) =>
      does ? evaluateInput(clause[1], scope) : tryFrom(index + 1, value, scope),
    );
  };
  const when = (test: unknown, result: unknown): Source =>
    withClauses(on, [...clauses, [test, result]]);
  const members = { when, otherwise: (result: unknown) => when(() => true, result) };
  return defineDataset(
    (scope) => thenMaybeAsync(evaluateSelector(on, scope), (value) => tryFrom(0, value, scope)),
    willWait([on]),
    members,
  );
}

/** The result of the first `when` whose test the value of `on` passes. */
export function caseOf<On extends Source>(on: On): Case<On, never> {
  return withClauses(on, []);
}

/**
 * Returns the first input whose options are present and valid. The bodies of the others are not
 * run.
 */
export function coalesce<Inputs extends [unknown, ...unknown[]]>(
  ...inputs: Inputs
): Choice<never, Inputs[number]> {
  const tryFrom = (index: number, scope: DatasetScope): unknown => {
    const input = inputs[index];
    if (index >= inputs.length - 1) {
      return evaluateInput(input, scope);
    }
    // Try the input in a dry run first, which throws for a missing or bad option before any body
    // runs. Only if that passes is it computed for real.
    // Setting `dry` makes a run dry. Without `missing`, a missing option throws and is not
    // collected.
    const trial = { ...scope, dry: scope.dry ?? new Map(), missing: undefined };
    return tryMaybeAsync(
      () =>
        thenMaybeAsync(evaluateInput(input, trial), () =>
          scope.dry ? undefined : evaluateInput(input, scope),
        ),
      (error) => {
        if (!(error instanceof DatasetError) || error.code === 'cycle') {
          throw error;
        }
        return tryFrom(index + 1, scope);
      },
    );
  };
  return defineDataset(
    (scope) => tryFrom(0, scope),
    inputs.every((input) => willWait([input])),
  );
}
