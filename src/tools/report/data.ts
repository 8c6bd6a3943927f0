// What the report's page is given. Variants repeat each other, so texts, patterns, steps and notes are each listed
// once and named by their index. This file has types alone: the page's script shares it.

/** An index in `ReportData.texts`. The first text is the empty one. */
type TextId = number;

/** A value and its history, as some variants have them. */
export type Cell = readonly [
  /** The empty text stands for a key that is not set. */
  text: TextId,
  /** Cells of one row that hold the same value have the same group. */
  group: number,
  /** An index in `notes`. */
  notes: number,
  /** Indexes in `steps`, first to last. */
  ...steps: number[],
];

export interface Row {
  readonly key: string;
  readonly cells: readonly Cell[];
  /** An index in `patterns`. */
  readonly pattern: number;
  readonly secret?: true | undefined;
}

/** What a layer, or a file that it includes, did to a key. */
export type HistoryStep = readonly [action: TextId, written: TextId, place: TextId];

/** A value that another is made from. `depth` counts the references on the way to it. */
export type ReferenceLine = readonly [depth: number, text: TextId, place: TextId];

/** What few cells have. */
export interface Notes {
  readonly description?: string | undefined;
  /** The variable that sets it at start-up. */
  readonly variable?: string | undefined;
  readonly references?: readonly ReferenceLine[] | undefined;
}

export interface TargetData {
  readonly name: string;
  readonly params: readonly { readonly name: string; readonly values: readonly string[] }[];
  /** Each is a value for each of `params`. */
  readonly variants: readonly (readonly string[])[];
  readonly rows: readonly Row[];
  /** For each variant, an index in a row's cells. */
  readonly patterns: readonly (readonly number[])[];
  readonly steps: readonly HistoryStep[];
  readonly notes: readonly Notes[];
}

export interface ReportData {
  readonly texts: readonly string[];
  readonly targets: readonly TargetData[];
}
