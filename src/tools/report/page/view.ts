// Applies the report's search and filters to one target's data, and looks up its cells.
//
// A target is one configuration to generate, and a variant is one combination of its parameters,
// such as `env=prod`. A row stores each distinct cell once, and its pattern maps a variant's index
// to a cell's. A cell starts `[text, group, notes]`, all numbers; equal values share a group.
import type { ReportCell, ReportRow, TargetData } from '../data.js';
import type { PageState } from './state.js';

/**
 * The rows and variants of a target that the search and the filters leave, each by its index in the
 * target.
 */
export class ReportView {
  readonly target: TargetData;
  readonly rows: readonly number[];
  readonly variants: readonly number[];
  /** How many of all keys differ between these variants. */
  readonly differing: number;
  readonly #texts: readonly string[];
  /** For each pattern, how many of these variants use each cell index. */
  readonly #tallies = new Map<number, Map<number, number>>();

  constructor({ target, search, differencesOnly, chosen }: PageState, texts: readonly string[]) {
    this.target = target;
    this.#texts = texts;
    const filters = target.params.map(({ name }) => chosen.get(name));
    this.variants = target.variants.flatMap((values, index) =>
      values.every((value, i) => !filters[i]?.size || filters[i].has(value)) ? [index] : [],
    );
    const words = search.toLowerCase().split(/\s+/).filter(Boolean);
    const differs = target.rows.map((row) => this.#countGroups(row).size > 1);
    this.differing = differs.filter(Boolean).length;
    const rows = this.variants.length > 0 ? target.rows : [];
    this.rows = rows.flatMap((row, index) =>
      (differs[index] || !differencesOnly) && this.#matches(row, words) ? [index] : [],
    );
  }

  text(id: number | undefined): string {
    return this.#texts[id ?? 0] ?? '';
  }

  cellOf(row: ReportRow, variant: number): ReportCell | undefined {
    return row.cells[this.target.patterns[row.pattern]?.[variant] ?? 0];
  }

  /** `env=prod region=eu`. */
  labelOf(variant: number): string {
    const { params, variants } = this.target;
    return params.map(({ name }, i) => `${name}=${variants[variant]?.[i]}`).join(' ');
  }

  /** Returns the row's most common value among these variants, as its group number. */
  usualGroup(row: ReportRow): number | undefined {
    return [...this.#countGroups(row)].sort((a, b) => b[1] - a[1])[0]?.[0];
  }

  #countCells({ pattern }: ReportRow): Map<number, number> {
    let tally = this.#tallies.get(pattern);
    if (tally) {
      return tally;
    }
    this.#tallies.set(pattern, (tally = new Map<number, number>()));
    for (const variant of this.variants) {
      const cell = this.target.patterns[pattern]?.[variant] ?? 0;
      tally.set(cell, (tally.get(cell) ?? 0) + 1);
    }
    return tally;
  }

  #countGroups(row: ReportRow): Map<number, number> {
    const groups = new Map<number, number>();
    for (const [cell, amount] of this.#countCells(row)) {
      const group = row.cells[cell]?.[1] ?? 0;
      groups.set(group, (groups.get(group) ?? 0) + amount);
    }
    return groups;
  }

  #matches(row: ReportRow, words: readonly string[]): boolean {
    if (words.length === 0) {
      return true;
    }
    const shown = [...this.#countCells(row).keys()].flatMap((cell) => {
      const [value, , notes = 0] = row.cells[cell] ?? [];
      return [this.text(value), this.target.notes[notes]?.variable ?? ''];
    });
    const text = [row.key, ...shown].join('\n').toLowerCase();
    return words.every((word) => text.includes(word));
  }
}
