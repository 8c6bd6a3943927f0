// Prints diagnostics as GitHub Actions annotations: `::error file=a.yml,line=3::message`.
import { resolve } from 'node:path';
import type { Diagnostic } from '../base/diagnostics/diagnostic.js';
import { toRelativePath } from '../base/host/locations.js';
import { getProcessVariables } from '../base/host/processes/own-process.js';

/** A note that GitHub Actions pins to a line of a pull request. */
export interface WorkflowAnnotation {
  readonly severity: 'error' | 'warning';
  readonly title: string;
  readonly message: string;
  /** From the project's root. */
  readonly file?: string | undefined;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
}

export function toAnnotation({
  severity,
  code,
  message,
  hint,
  places,
  variants,
}: Diagnostic): WorkflowAnnotation {
  const { file, line, column } = places.find((place) => place.line !== undefined) ?? {};
  // `variants` names the combinations of parameters that have the problem, such as `env=prod`.
  const notes = [variants.length > 0 && `in: ${variants.join('; ')}`, hint && `hint: ${hint}`];
  return {
    severity,
    title: `prebake ${code}`,
    message: [message, ...notes].filter(Boolean).join('\n'),
    file,
    line,
    column,
  };
}

/**
 * Formats an annotation as a workflow command. GitHub wants paths from the root of the checkout.
 */
export function showAnnotation(
  { severity, title, message, file, line, column }: WorkflowAnnotation,
  root: string,
): string {
  const escape = (text: string, unsafe: RegExp): string => text.replace(unsafe, encodeURIComponent);
  const path =
    file && toRelativePath(getProcessVariables().GITHUB_WORKSPACE ?? root, resolve(root, file));
  const properties = Object.entries({ file: path, line, col: column, title })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${escape(String(value), /[%\r\n:,]/g)}`);
  return `::${severity} ${properties.join(',')}::${escape(message, /[%\r\n]/g)}`;
}
