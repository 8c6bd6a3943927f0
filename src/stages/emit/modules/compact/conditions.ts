// For `variants: compact`: given the variants that have a value and those that must not get it,
// finds a short condition on their parameters that tells them apart, such as `{ env: "prod" }`.
//
// A variant is the configuration for one value of each parameter, such as `env=prod region=eu`.
// `compact` prints all of them as one tree, with a condition wherever they differ.
import { getOrCreate } from '../../../../base/tree/memo.js';
import { getParam } from '../../../../base/tree/params.js';
import type { TargetModel } from '../../model.js';
import { printInline } from '../../print/syntax.js';

/** Some of a target's variants: bit `i` stands for `model.variants[i]`. */
export type VariantSet = bigint;

/** A parameter, with the variants that have each of its values. */
interface ParameterAxis {
  readonly name: string;
  readonly having: ReadonlyMap<string, VariantSet>;
}

/**
 * What a condition asks of one parameter: to have one of `values` or, if `isNegated`, none of them.
 */
interface ParameterTest {
  readonly axis: ParameterAxis;
  readonly values: readonly string[];
  readonly isNegated: boolean;
  /** The variants that pass the test. */
  readonly passing: VariantSet;
}

function findHighestBit(variants: VariantSet): number {
  const digits = variants.toString(16);
  return (digits.length - 1) * 4 + 31 - Math.clz32(parseInt(digits.charAt(0), 16));
}

function printTests(tests: readonly ParameterTest[]): string {
  const pairs = tests.map(({ axis, values, isNegated }) => {
    const wanted = values.length === 1 ? values[0] : values;
    return [axis.name, isNegated ? { not: wanted } : wanted];
  });
  return printInline(Object.fromEntries(pairs));
}

export class Conditions {
  readonly #model: TargetModel;
  readonly #axes: readonly ParameterAxis[];
  readonly #all: VariantSet;
  readonly #printed = new Map<string, string>();

  constructor(model: TargetModel) {
    this.#model = model;
    this.#all = (1n << BigInt(model.variants.length)) - 1n;
    this.#axes = model.target.params.map(({ name }) => {
      const having = new Map<string, VariantSet>();
      model.variants.forEach(({ params }, i) => {
        const value = getParam(params, name) ?? '';
        having.set(value, getOrCreate(having, value, () => 0n) | (1n << BigInt(i)));
      });
      return { name, having };
    });
  }

  /**
   * Code for a condition, or an array of alternatives, that holds for all of `wanted` and none of
   * `unwanted`. It may go either way for the other variants, which keeps it short.
   */
  print(wanted: VariantSet, unwanted: VariantSet): string {
    // Cached, since all keys that one file sets have the same variants.
    const question = `${wanted.toString(32)} ${unwanted.toString(32)}`;
    return getOrCreate(this.#printed, question, () => this.#print(wanted, unwanted));
  }

  #print(wanted: VariantSet, unwanted: VariantSet): string {
    const conditions: string[] = [];
    for (let left = wanted; left !== 0n;) {
      const tests = this.#findCondition(left, unwanted);
      conditions.unshift(printTests(tests));
      left &= ~this.#findPassing(tests);
    }
    return conditions.length === 1 ? conditions.join('') : `[${conditions.join(', ')}]`;
  }

  /**
   * Starts from the values of one wanted variant, drops the tests that are needless, and widens the
   * rest. `{ env: "prod", region: "eu" }` may become `{ env: "prod" }`, and then `{ env:
   * ["staging", "prod"] }`.
   */
  #findCondition(wanted: VariantSet, unwanted: VariantSet): ParameterTest[] {
    const params = this.#model.variants[findHighestBit(wanted)]?.params ?? {};
    let tests = this.#axes.map((axis): ParameterTest => {
      const value = getParam(params, axis.name) ?? '';
      return { axis, values: [value], isNegated: false, passing: axis.having.get(value) ?? 0n };
    });
    for (const test of tests) {
      const others = tests.filter((each) => each !== test);
      if ((this.#findPassing(others) & unwanted) === 0n) {
        tests = others;
      }
    }
    for (const [i, test] of tests.entries()) {
      if ((wanted & ~this.#findPassing(tests)) === 0n) {
        break;
      }
      const reach = this.#findPassing(tests.filter((each) => each !== test));
      tests[i] = this.#findWidestTest(test.axis, wanted & reach, unwanted & reach);
    }
    return tests;
  }

  /** The test of one parameter that passes the most wanted variants, and no unwanted one. */
  #findWidestTest(axis: ParameterAxis, wanted: VariantSet, unwanted: VariantSet): ParameterTest {
    const entries = [...axis.having];
    const barred = entries.filter(([, variants]) => variants & unwanted);
    const useful = entries.filter(([, variants]) => variants & wanted && !(variants & unwanted));
    // Write `{ not: … }` only if that list is clearly shorter.
    const isNegated = useful.length > barred.length + 2;
    const listed = isNegated ? barred : useful;
    const having = listed.reduce((all, [, variants]) => all | variants, 0n);
    const values = listed.map(([value]) => value);
    return { axis, values, isNegated, passing: isNegated ? this.#all & ~having : having };
  }

  #findPassing(tests: readonly ParameterTest[]): VariantSet {
    return tests.reduce((variants, { passing }) => variants & passing, this.#all);
  }
}
