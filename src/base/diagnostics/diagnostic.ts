// A diagnostic is an error or warning in its final, public form: with lines and columns, and with
// secrets hidden. This file has its type, its rendering as text, and the error that carries it.
import type { Code } from './codes.js';
import { formatCount } from './wording.js';

/** One line of a source, and the part of it to underline. */
export interface Excerpt {
  readonly text: string;
  readonly from: number;
  readonly to: number;
}

export interface DiagnosticPlace {
  /** A path from the project's root, a URL, or a description such as "the variable PORT". */
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  readonly label?: string;
  /** The line of the file, with secrets hidden. Only the first 200 diagnostics of a run have it. */
  readonly excerpt?: Excerpt;
}

/** A mistake or a warning, as plain data that holds no secret. */
export interface Diagnostic {
  readonly code: Code;
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly places: readonly DiagnosticPlace[];
  readonly hint?: string;
  /**
   * The variants that it affects, such as "env=prod (all regions)". Empty when it is not about
   * variants.
   */
  readonly variants: readonly string[];
}

export type TextStyle = 'red' | 'yellow' | 'green' | 'cyan' | 'bold' | 'dim';
/** Colours a text, or returns it unchanged where colour is off. */
export type Paint = (style: TextStyle, text: string) => string;

const plain: Paint = (_, text) => text;

/**
 * Makes a user's text safe for a terminal. Each control character becomes one visible character (a
 * line feed becomes ␊), so carets still line up.
 */
export function toPrintable(text: string): string {
  return text.replace(/\p{Cc}/gu, (char) => {
    const code = char.charCodeAt(0);
    return char === '\t' ? ' ' : String.fromCharCode(code < 32 ? 0x2400 + code : 0xfffd);
  });
}

function renderPlace(
  place: DiagnosticPlace,
  gutter: number,
  mark: (text: string) => string,
  paint: Paint,
): string[] {
  const { file, line, column, label, excerpt } = place;
  const heading = `  ${paint('cyan', toPrintable(line === undefined ? file : `${file}:${line}:${column}`))}`;
  if (!excerpt) {
    return [label ? `${heading}: ${toPrintable(label)}` : heading];
  }
  const carets = `${'^'.repeat(Math.max(1, excerpt.to - excerpt.from))}${label ? ` ${toPrintable(label)}` : ''}`;
  return [
    heading,
    `${paint('dim', `${String(line).padStart(gutter)} |`)} ${toPrintable(excerpt.text)}`.trimEnd(),
    `${paint('dim', `${' '.repeat(gutter)} |`)} ${' '.repeat(excerpt.from)}${mark(carets)}`,
  ];
}

const MOST_VARIANTS = 6;

function renderOne(
  { code, severity, message, places, hint, variants }: Diagnostic,
  paint: Paint,
): string {
  const mark = (text: string): string => paint(severity === 'error' ? 'red' : 'yellow', text);
  const gutter = places.reduce(
    (most, { line }) => Math.max(most, String(line ?? '').length + 1),
    3,
  );
  const more =
    variants.length > MOST_VARIANTS ? [`and ${variants.length - MOST_VARIANTS} more`] : [];
  const affected = [...variants.slice(0, MOST_VARIANTS), ...more].join('; ');
  return [
    `${mark(`${severity}[${code}]`)}: ${paint('bold', message.split(/\r?\n/).map(toPrintable).join('\n  '))}`,
    ...places.flatMap((place) => renderPlace(place, gutter, mark, paint)),
    ...(affected ? [`  in: ${toPrintable(affected)}`] : []),
    ...(hint ? [`  ${paint('green', 'hint')}: ${toPrintable(hint)}`] : []),
  ].join('\n');
}

/** How many diagnostics are printed. The rest are only counted. */
export const MOST_SHOWN = 200;

/** The one place where diagnostics become text. */
export function renderDiagnostics(
  diagnostics: readonly Diagnostic[],
  paint: Paint = plain,
): string {
  const shown = diagnostics.slice(0, MOST_SHOWN).map((diagnostic) => renderOne(diagnostic, paint));
  const rest = diagnostics.length - shown.length;
  return [...shown, ...(rest > 0 ? [`and ${formatCount(rest, 'more problem')}`] : [])].join('\n\n');
}

/**
 * What the library throws for bad input. Its message is the diagnostics as the command would print
 * them.
 */
export class PrebakeError extends Error {
  override readonly name = 'PrebakeError';
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[], options?: { cause?: unknown }) {
    super(renderDiagnostics(diagnostics), options);
    this.diagnostics = diagnostics;
  }
}
