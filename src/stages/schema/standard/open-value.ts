// Lets a validator run in a build, where start-up keys have no final value yet. Each such key is
// passed as an `OpenValue`. The guards in this file wrap the steps of Zod and Valibot (schemas,
// rules and transforms), let an `OpenValue` through, and record how it was used. A guard changes
// nothing for any other value.
//
// A start-up key is one that the generated `load` reads from an environment variable when the
// program starts. For example, if `port` is one, `.transform((c) => ({ ...c }))` only moves it,
// which `load` can repeat. `.transform((c) => c.port + 1)` computes with it, which `load` cannot.
import { chainResult, catchFailure } from '../../../base/host/foreign-values.js';
import type { Node } from '../../../base/tree/node.js';
import { getOptionalSection } from '../../../base/tree/startup-value.js';
import type { KeyPath } from '../../../base/tree/path.js';

/**
 * A place in the validator's input whose value is not known, and what the validator did with it.
 */
export interface Opening {
  readonly node: Node;
  readonly path: KeyPath;
  /** Whether the key may be unset, so that the validator should be asked for its default. */
  readonly mayBeAbsent: boolean;
  /** Whether `load` runs the validator too, so that a transform need not give its result now. */
  readonly isValidatedAgain: boolean;
  /**
   * - `passed`: a guard let it through.
   * - `compared`: a rule of a surrounding object read it.
   * - `carried`: a transform of a surrounding object got it.
   * - `computed`: that transform made something of it.
   */
  readonly uses: Set<'passed' | 'compared' | 'carried' | 'computed'>;
}

export class OpenValue {
  readonly #opening: Opening;
  readonly #fallback: unknown;

  /** `fallback` is the value that holds when the variable is unset. */
  constructor(opening: Opening, fallback: unknown) {
    this.#opening = opening;
    this.#fallback = fallback;
  }

  get opening(): Opening {
    return this.#opening;
  }

  get fallback(): unknown {
    return this.#fallback;
  }

  // Code that converts the value to a string or a number, or reads its length, has computed with
  // it.

  [Symbol.toPrimitive](): string {
    this.#opening.uses.add('computed');
    return '';
  }

  toJSON(): string {
    return String(this);
  }

  get length(): number {
    return String(this).length;
  }
}

/** What Zod and Valibot hand from step to step. */
export interface StepState {
  value: unknown;
  issues?: unknown[] | undefined;
  typed?: boolean;
}

type ValidatorStep<Result> = (state: StepState) => Result | Promise<Result>;

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) {
    return false;
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function listOpenValues(value: unknown): OpenValue[] {
  if (value instanceof OpenValue) {
    return [value];
  }
  const isContainer = Array.isArray(value) || isPlainObject(value);
  return isContainer ? Object.values(value).flatMap(listOpenValues) : [];
}

/** Copies an array or object, with getters that call `read` whenever an open value is read. */
function watchReads(value: unknown, read: (open: OpenValue) => unknown): unknown {
  if (!Array.isArray(value) && !isPlainObject(value)) {
    return value;
  }
  const copy = Array.isArray(value) ? [] : {};
  const define = (key: string, descriptor: PropertyDescriptor): unknown =>
    Object.defineProperty(copy, key, { ...descriptor, enumerable: true, configurable: true });
  for (const [key, child] of Object.entries(value)) {
    const set = (own: unknown): unknown => define(key, { value: own, writable: true });
    if (child instanceof OpenValue) {
      define(key, { get: () => read(child), set });
    } else {
      set(watchReads(child, read));
    }
  }
  return copy;
}

/**
 * Runs a schema step. For an open value, the schema checks its fallback instead, or is asked for
 * its default.
 */
export function guardSchema(
  state: StepState,
  run: ValidatorStep<StepState>,
): StepState | Promise<StepState> {
  const open = state.value;
  if (!(open instanceof OpenValue)) {
    return run(state);
  }
  const { opening, fallback } = open;
  const holding = (value: unknown): OpenValue =>
    value === fallback ? open : new OpenValue(opening, value);
  opening.uses.add('passed');
  if (fallback !== undefined) {
    state.value = fallback;
    // `chainResult` is `then` for a result that may or may not be a promise.
    return chainResult(run(state), (result) =>
      Object.assign(result, { value: holding(result.value) }),
    );
  }
  // Tells Valibot that the value has the right type, so that it goes on to the later steps.
  state.typed = true;
  if (!opening.mayBeAbsent) {
    return state;
  }
  // Run the schema on `undefined`, with its own issues. What it gives becomes the fallback; if it
  // refuses or throws, the value stays as it is.
  const askForDefault = (): StepState | Promise<StepState> =>
    chainResult(run({ value: undefined, issues: state.issues && [] }), ({ value, issues }) =>
      issues?.length ? state : Object.assign(state, { value: holding(value) }),
    );
  return catchFailure(askForDefault, () => state);
}

const NO_VALUE = new Error('a start-up key has no value yet');

/**
 * Runs a rule, such as `.refine()`, on an array or object. The rule sees the fallbacks of start-up
 * keys, and is aborted if it reads a key that has none.
 */
export function guardRule(
  state: StepState,
  run: ValidatorStep<unknown>,
): StepState | Promise<StepState> {
  const { value } = state;
  if (value instanceof OpenValue) {
    value.opening.uses.add('compared');
    return state;
  }
  const restore = (): StepState => Object.assign(state, { value });
  const read = ({ opening, fallback }: OpenValue): unknown => {
    opening.uses.add('compared');
    // An optional section exists only if a variable of one of its keys is set, so it is unknown
    // too.
    if (fallback === undefined || getOptionalSection(opening.node)) {
      throw NO_VALUE;
    }
    return watchReads(fallback, read);
  };
  if (listOpenValues(value).length > 0) {
    state.value = watchReads(value, read);
  }
  const result = catchFailure(
    () => run(state),
    (thrown) => {
      if (thrown !== NO_VALUE) {
        throw thrown;
      }
    },
  );
  // Restore at once as well, because Zod starts the next rule while an asynchronous one still runs.
  restore();
  return chainResult(result, restore);
}

/**
 * Runs a transform of an array or object. It may move open values, but any other use marks them as
 * `computed`.
 */
export function guardTransform(
  state: StepState,
  run: ValidatorStep<StepState>,
): StepState | Promise<StepState> {
  const given = listOpenValues(state.value);
  const [first] = given;
  if (!first) {
    return run(state);
  }
  for (const { opening } of given) {
    opening.uses.add('carried');
  }
  if (first.opening.isValidatedAgain) {
    // Run the transform like a rule, only for its issues. Its result is left to start-up.
    const value = new OpenValue(first.opening, undefined);
    return chainResult(guardRule(state, run), () => Object.assign(state, { value }));
  }
  // Count reads: an open value that is read must appear in the result, as with `{ ...config }`. One
  // that does not, as with `config.mode === 'live'`, was computed with.
  const unaccounted = new Map<OpenValue, number>();
  const count = (open: OpenValue, change: number): OpenValue => {
    unaccounted.set(open, (unaccounted.get(open) ?? 0) + change);
    return open;
  };
  const blame = (): void =>
    unaccounted.forEach((readings, { opening }) => readings > 0 && opening.uses.add('computed'));
  state.value = watchReads(state.value, (open) => count(open, 1));
  const transform = (): StepState | Promise<StepState> =>
    chainResult(run(state), (result) => {
      for (const open of listOpenValues(result.value)) {
        count(open, -1);
      }
      blame();
      return result;
    });
  return catchFailure(transform, (thrown) => {
    blame();
    throw thrown;
  });
}

/** A function of a value and a context, as Zod's transforms and refinements are. */
export type UserFunction = (value: unknown, context: unknown) => unknown;

/** Wraps a transform or refinement function in a guard. */
export function guardFunction(guard: typeof guardTransform, run: UserFunction): UserFunction {
  return (value, context) => {
    const step = (state: StepState): StepState | Promise<StepState> =>
      chainResult(run(state.value, context), (result) => ({ value: result }));
    return chainResult(guard({ value }, step), (state) => state.value);
  };
}
