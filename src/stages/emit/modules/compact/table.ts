import { printInline, printObjectKey } from '../../print/syntax.js';
import { printBracketed } from '../../print/values.js';
import {
  type ValueCell,
  type ValueColumn,
  createColumn,
  mergeEqualCells,
  alignArrays,
  mapColumn,
  mergeOrders,
  listMisplacedNames,
} from './columns.js';
import type { Conditions } from './conditions.js';
import type { TreeReader } from './tree-readers.js';

const ABSENT = 'undefined';

/** Code that is printed once its depth is known. */
type DeferredCode = (depth: number) => string;

/**
 * Prints the trees of all variants (`env=dev`, `env=prod` and so on) as one. What they share is
 * written as it is, and where they differ, each value once:
 *
 *     poolSize: choose(
 *       [{ env: "prod" }, 20],
 *       [otherwise, 5],
 *     ),
 */
export class VariantTable<T> {
  readonly #helper: (name: string) => string;
  readonly #conditions: Conditions;
  /**
   * Takes a `T` apart, and prints it. Values with the same `identity` are equal, but not always the
   * reverse.
   */
  readonly #reader: TreeReader<T>;

  /**
   * `helper` imports a function of src/runtime/table.ts into the module, and gives its local name.
   */
  constructor(helper: (name: string) => string, conditions: Conditions, reader: TreeReader<T>) {
    this.#helper = helper;
    this.#conditions = conditions;
    this.#reader = reader;
  }

  /** `trees` are in the order of the model's variants. */
  print(trees: readonly T[]): string {
    return this.#printColumn(createColumn(trees), 0);
  }

  /**
   * Prints one key or array item. A value is `undefined` for the variants that lack it. A column is
   * a list of cells, each a value with a bit mask of the variants that have it.
   */
  #printColumn(column: ValueColumn<T | undefined>, depth: number): string {
    const reader = this.#reader;
    const cells = mergeEqualCells(column, (value) => value !== undefined && reader.identity(value));
    const first = cells[0]?.value;
    if (first !== undefined && cells.length === 1) {
      return reader.print(first, depth);
    }
    const objects: ValueCell<ReadonlyMap<string, T>>[] = [];
    const arrays: ValueCell<T>[] = [];
    const others: ValueCell<string>[] = [];
    for (const { value, variants, count } of cells) {
      const entries = value === undefined ? undefined : reader.entries(value);
      if (entries) {
        objects.push({ value: entries, variants, count });
      } else if (value !== undefined && reader.items(value)) {
        arrays.push({ value, variants, count });
      } else {
        const text = value === undefined ? ABSENT : reader.print(value, depth + 1);
        others.push({ value: text, variants, count });
      }
    }
    const outcomes = [
      ...collapseColumn(objects, (own) => this.#printObject(objects, own)),
      ...this.#mergeArrays(arrays),
      ...mergeEqualCells(others, String),
    ];
    return this.#printChoice(outcomes, depth);
  }

  #printObject(objects: ValueColumn<ReadonlyMap<string, T>>, depth: number): string {
    const keyLists = mergeEqualCells(
      mapColumn(objects, (entries) => [...entries.keys()]),
      JSON.stringify,
    );
    const keys = mergeOrders(keyLists.map(({ value }) => value));
    const lines = keys.map((key) => {
      // Usually all variants share the node, and no column need be built.
      const first = objects[0]?.value.get(key);
      const text =
        first !== undefined && objects.every(({ value }) => value.get(key) === first)
          ? this.#reader.print(first, depth + 1)
          : this.#printColumn(
              mapColumn(objects, (entries) => entries.get(key)),
              depth + 1,
            );
      return `${printObjectKey(key)}: ${text},`;
    });
    const object = printBracketed('{', lines, '}', depth);
    // For variants whose keys are in another order, the runtime's `moveToEnd` restores it.
    const moved = mapColumn(keyLists, (own) => listMisplacedNames(own, keys));
    if (moved.every(({ value }) => value.length === 0)) {
      return object;
    }
    const last = this.#printChoice(mergeEqualCells(mapColumn(moved, printInline), String), depth);
    return `${this.#helper('moveToEnd')}(${last}, ${object})`;
  }

  /**
   * Arrays that have much in common become one, with a choice for each item that differs. Others
   * stay whole.
   */
  #mergeArrays(all: ValueColumn<T>): ValueColumn<DeferredCode> {
    const reader = this.#reader;
    const arrays = mergeEqualCells(all, (array) => reader.print(array, 0));
    const lists = mapColumn(arrays, (array) => reader.items(array) ?? []);
    // A column for each item of the merged array: `[a, b]` and `[a, c, b]` give `[a, c?, b]`.
    const slots = arrays.length > 1 ? alignArrays(lists, reader) : undefined;
    if (!slots) {
      return mapColumn(arrays, (array) => (depth) => reader.print(array, depth));
    }
    return collapseColumn(arrays, (depth) => {
      const lines = slots.map((slot) => `${this.#printColumn(slot, depth + 1)},`);
      return printBracketed('[', lines, ']', depth);
    });
  }

  /**
   * Prints `choose(…)`. Its first matching case wins, so the rarest values come first, and the
   * commonest needs no condition.
   */
  #printChoice(outcomes: ValueColumn<string | DeferredCode>, depth: number): string {
    const printOutcome = ({ value }: ValueCell<string | DeferredCode>, at: number): string =>
      typeof value === 'string' ? value : value(at);
    const [only] = outcomes;
    if (only && outcomes.length === 1) {
      return printOutcome(only, depth);
    }
    // On a tie, absence sorts last, where it needs no case at all.
    const weight = ({ value, count }: ValueCell<unknown>): number =>
      value === ABSENT ? count + 0.5 : count;
    // The variants of the cases still to come, which a case's condition must not match.
    let later = outcomes.reduce((all, { variants }) => all | variants, 0n);
    const lines = outcomes
      .toSorted((a, b) => weight(a) - weight(b))
      .flatMap((outcome) => {
        later ^= outcome.variants;
        if (later === 0n && outcome.value === ABSENT) {
          return [];
        }
        const condition =
          later === 0n
            ? this.#helper('otherwise')
            : this.#conditions.print(outcome.variants, later);
        return `[${condition}, ${printOutcome(outcome, depth + 1)}],`;
      });
    return printBracketed(`${this.#helper('choose')}(`, lines, ')', depth);
  }
}

/** One cell for all the variants of a column, or none if it has none. */
function collapseColumn(
  column: ValueColumn<unknown>,
  print: DeferredCode,
): ValueColumn<DeferredCode> {
  return mergeEqualCells(
    mapColumn(column, () => print),
    () => 0,
  );
}
