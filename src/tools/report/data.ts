// The data that is embedded in the report's page. Variants repeat each other, so strings, patterns,
// steps and notes are each stored once and referred to by index. A row's value in variant `v` is
// `row.cells[patterns[row.pattern][v]]`. This file has only types, since the page's script shares
// it.
//
// A target is one configuration to generate, and a variant is one combination of its parameters,
// such as `env=prod`. The page shows a table for each target, with a row per key and a column per
// variant.

/** An index in `ReportData.texts`. The first text is the empty one. */
type TextId = number;

/** A value and its history, as some variants have them. */
export type ReportCell = readonly [
  /** The empty text stands for a key that is not set. */
  text: TextId,
  /** Cells of one row that hold the same value have the same group. */
  group: number,
  /** An index in `notes`. */
  notes: number,
  /** Indexes in `steps`, first to last. */
  ...steps: number[],
];

export interface ReportRow {
  readonly key: string;
  readonly cells: readonly ReportCell[];
  /** An index in `patterns`. */
  readonly pattern: number;
  readonly secret?: true | undefined;
}

/** What a layer, or a file that it includes, did to a key. */
export type HistoryStep = readonly [action: TextId, written: TextId, place: TextId];

/** A value that another is made from. `depth` counts the references on the way to it. */
export type ReferenceLine = readonly [depth: number, text: TextId, place: TextId];

/** Optional details of a cell. */
export interface CellNotes {
  readonly description?: string | undefined;
  /** The variable that sets it at start-up. */
  readonly variable?: string | undefined;
  readonly references?: readonly ReferenceLine[] | undefined;
}

export interface TargetData {
  readonly name: string;
  readonly params: readonly { readonly name: string; readonly values: readonly string[] }[];
  /** For each variant, its values in the order of `params`. */
  readonly variants: readonly (readonly string[])[];
  readonly rows: readonly ReportRow[];
  /** Each pattern maps a variant's index to an index in a row's `cells`. Rows share patterns. */
  readonly patterns: readonly (readonly number[])[];
  readonly steps: readonly HistoryStep[];
  readonly notes: readonly CellNotes[];
}

export interface ReportData {
  readonly texts: readonly string[];
  readonly targets: readonly TargetData[];
}
