import { data, objectKey } from '../../print/syntax.js';
import { block } from '../../print/values.js';
import { type Cell, type Column, columnOf, distinct, mapColumn } from './column.js';
import type { Conditions } from './conditions.js';
import { lineUp } from './line-up.js';
import { mergeOrders, misplaced } from './merge-orders.js';
import type { TreeReader } from './tree-readers.js';

const ABSENT = 'undefined';

/** Code that is printed once its depth is known. */
type Print = (depth: number) => string;

/**
 * Prints the trees of all variants as one. What they share is written as it is, and where they differ, each value once:
 *
 *     poolSize: choose(
 *       [{ env: "prod" }, 20],
 *       [otherwise, 5],
 *     ),
 */
export class Table<T> {
  readonly #helper: (name: string) => string;
  readonly #conditions: Conditions;
  readonly #reader: TreeReader<T>;

  /** `helper` imports a function of src/runtime/table.ts, and gives its local name. */
  constructor(helper: (name: string) => string, conditions: Conditions, reader: TreeReader<T>) {
    this.#helper = helper;
    this.#conditions = conditions;
    this.#reader = reader;
  }

  /** `trees` are in the order of the model's variants. */
  print(trees: readonly T[]): string {
    return this.#place(columnOf(trees), 0);
  }

  /** One key or item. `undefined` stands where variants lack it. */
  #place(column: Column<T | undefined>, depth: number): string {
    const reader = this.#reader;
    const cells = distinct(column, (value) => value !== undefined && reader.identity(value));
    const first = cells[0]?.value;
    if (first !== undefined && cells.length === 1) {
      return reader.print(first, depth);
    }
    const objects: Cell<ReadonlyMap<string, T>>[] = [];
    const arrays: Cell<T>[] = [];
    const others: Cell<string>[] = [];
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
      ...asOne(objects, (own) => this.#object(objects, own)),
      ...this.#arrays(arrays),
      ...distinct(others, String),
    ];
    return this.#choice(outcomes, depth);
  }

  #object(objects: Column<ReadonlyMap<string, T>>, depth: number): string {
    const keyLists = distinct(
      mapColumn(objects, (entries) => [...entries.keys()]),
      JSON.stringify,
    );
    const keys = mergeOrders(keyLists.map(({ value }) => value));
    const lines = keys.map((key) => {
      // Mostly all have the same node, which needs no column.
      const first = objects[0]?.value.get(key);
      const text =
        first !== undefined && objects.every(({ value }) => value.get(key) === first)
          ? this.#reader.print(first, depth + 1)
          : this.#place(
              mapColumn(objects, (entries) => entries.get(key)),
              depth + 1,
            );
      return `${objectKey(key)}: ${text},`;
    });
    const object = block('{', lines, '}', depth);
    const moved = mapColumn(keyLists, (own) => misplaced(own, keys));
    if (moved.every(({ value }) => value.length === 0)) {
      return object;
    }
    const last = this.#choice(distinct(mapColumn(moved, data), String), depth);
    return `${this.#helper('moveToEnd')}(${last}, ${object})`;
  }

  /** Arrays that have much in common become one, with a choice for each item that differs. Others stay whole. */
  #arrays(all: Column<T>): Column<Print> {
    const reader = this.#reader;
    const arrays = distinct(all, (array) => reader.print(array, 0));
    const lists = mapColumn(arrays, (array) => reader.items(array) ?? []);
    const slots = arrays.length > 1 ? lineUp(lists, reader) : undefined;
    if (!slots) {
      return mapColumn(arrays, (array) => (depth) => reader.print(array, depth));
    }
    return asOne(arrays, (depth) => {
      const lines = slots.map((slot) => `${this.#place(slot, depth + 1)},`);
      return block('[', lines, ']', depth);
    });
  }

  /** The first case that holds wins, so the rarest values come first, and the commonest needs no condition. */
  #choice(outcomes: Column<string | Print>, depth: number): string {
    const textOf = ({ value }: Cell<string | Print>, at: number): string =>
      typeof value === 'string' ? value : value(at);
    const [only] = outcomes;
    if (only && outcomes.length === 1) {
      return textOf(only, depth);
    }
    const weight = ({ value, count }: Cell<unknown>): number =>
      value === ABSENT ? count + 0.5 : count;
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
        return `[${condition}, ${textOf(outcome, depth + 1)}],`;
      });
    return block(`${this.#helper('choose')}(`, lines, ')', depth);
  }
}

/** One cell for all the variants of a column, or none if it has none. */
function asOne(column: Column<unknown>, print: Print): Column<Print> {
  return distinct(
    mapColumn(column, () => print),
    () => 0,
  );
}
