// Writes version 3 of the source map format (ECMA-426).
import { GENERATED_MARK } from '../../../base/host/files/files.js';

/** Lines and columns count from 0. */
export interface Segment {
  readonly column: number;
  /** A path from the map's folder. */
  readonly source: string;
  readonly sourceLine: number;
  readonly sourceColumn: number;
}

const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** A number as a base-64 VLQ: its sign, then five bits a digit, the lowest first. */
function encodeNumber(number: number): string {
  let rest = number < 0 ? (-number << 1) | 1 : number << 1;
  let digits = '';
  do {
    const bits = rest & 31;
    rest >>>= 5;
    digits += BASE64.charAt(rest > 0 ? bits | 32 : bits);
  } while (rest > 0);
  return digits;
}

/**
 * The map of a file, from the segments of each of its lines. It is one line, and opens with
 * `GENERATED_MARK`, by which prebake knows the files that it wrote.
 */
export function printSourceMap(file: string, lines: readonly (readonly Segment[])[]): string {
  const sources = new Map<string, number>();
  // Each field of a segment is written as its difference from that field of the previous segment.
  const last = [0, 0, 0, 0];
  const encodeSegment = ({ column, source, sourceLine, sourceColumn }: Segment): string => {
    const index = sources.get(source) ?? sources.size;
    sources.set(source, index);
    const fields = [column, index, sourceLine, sourceColumn];
    const text = fields.map((field, i) => encodeNumber(field - (last[i] ?? 0))).join('');
    last.splice(0, fields.length, ...fields);
    return text;
  };
  const encodeLine = (segments: readonly Segment[]): string => {
    last[0] = 0;
    return segments.map(encodeSegment).join(',');
  };
  const mappings = lines.map(encodeLine).join(';');
  const map = { version: 3, x_notice: GENERATED_MARK, file, sources: [...sources.keys()] };
  return `${JSON.stringify({ ...map, names: [], mappings })}\n`;
}
