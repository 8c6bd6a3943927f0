// Datasets that gather the values of other datasets into a tuple, an array, a `Set`, an object or
// an instance of a class.
//
// A dataset is a function that computes a value from an object of options. `deriveDataset(inputs,
// body)` makes one that evaluates each input, and calls `body` with the values in the same array or
// object shape.
import { deriveDataset } from './define.js';
import { computeFromInputs } from './evaluate.js';
import { isPromise } from './promises.js';
import { createRootScope } from './scope.js';
import type { Derived, Given, Needs, Values, Waits } from './types.js';

export function tupleOf<Inputs extends unknown[]>(
  ...inputs: Inputs
): Derived<Inputs[number], Values<Inputs>> {
  return deriveDataset(inputs, (values) => values);
}

export function listOf<Inputs extends unknown[]>(
  ...inputs: Inputs
): Derived<Inputs[number], Values<Inputs>[number][]> {
  return deriveDataset(inputs, (values) => values);
}

export function setOf<Inputs extends unknown[]>(
  ...inputs: Inputs
): Derived<Inputs[number], Set<Values<Inputs>[number]>> {
  return deriveDataset(inputs, (values: unknown[]) => new Set(values));
}

export function recordOf<Inputs extends object>(
  inputs: Inputs,
): Derived<Inputs[keyof Inputs], Values<Inputs>> {
  return deriveDataset(inputs, (values) => values);
}

// The constructor's arguments: the options that the datasets `X` need, each of them optional. If
// any is asynchronous (`Waits` is not `never`), no argument fits, so `new` does not compile.
type Synchronous<X> = [Waits<X>] extends [never]
  ? [options?: Given<Needs<X>>]
  : [useAsDataset: never];

export interface DatasetClass<Fields> {
  new (...options: Synchronous<Fields[keyof Fields]>): Readonly<Values<Fields>>;
  /** A dataset that returns instances. Use it instead of `new` if a field is asynchronous. */
  asDataset<Instance>(
    this: new (options: never) => Instance,
  ): Derived<Fields[keyof Fields], Instance>;
}

/**
 * Marks objects of already computed field values, which `asDataset` passes to the constructor in
 * place of options.
 */
const computed = new WeakSet<object>();

/**
 * A base class whose fields are datasets, computed from the options that its constructor is given.
 */
export function datasetClass<Fields extends object>(fields: Fields): DatasetClass<Fields> {
  // eslint-disable-next-line @typescript-eslint/no-extraneous-class -- its fields are known only at run time
  class Base {
    constructor(options: object) {
      const values = computed.has(options)
        ? options
        : computeFromInputs(fields, createRootScope(options), (found) => found);
      if (isPromise(values)) {
        // Nothing will await it, so keep its rejection from going unhandled.
        void Promise.allSettled([values]);
        throw new TypeError(
          `A field is asynchronous: write await ${new.target.name}.asDataset()(options)`,
        );
      }
      Object.defineProperties(this, Object.getOwnPropertyDescriptors(values));
    }

    static asDataset(): unknown {
      return deriveDataset(fields, (values: object) => {
        computed.add(values);
        return new this(values);
      });
    }
  }
  return Base as unknown as DatasetClass<Fields>;
}
