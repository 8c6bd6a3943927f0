// Fills in the placeholders of a string in a recipe (the file that lists the sources of values):
// with `env=prod`, `{env}.yml` becomes `prod.yml`. The result is kept as runs, so that a `*` in the
// recipe can be a wildcard while one in a value is not.
import { fail } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { findNearestName } from '../../base/diagnostics/wording.js';
import type { Host } from '../../base/host/host.js';
import { splitPlaceholders } from '../../base/options/placeholders.js';
import { getParam, type Params } from '../../base/tree/params.js';

/**
 * Where the values of placeholders come from: the parameters, such as `env=prod`, and the
 * environment.
 */
export interface Formatting {
  readonly params: Params;
  readonly host: Host;
}

/** A part of a filled-in string. */
export interface TextRun {
  readonly text: string;
  /**
   * True if the recipe itself has this text, and false for a filled-in value or an escaped brace.
   */
  readonly typed: boolean;
}

function readPlaceholder(name: string, at: Place, { params, host }: Formatting): string {
  if (name.startsWith('env:')) {
    const variable = name.slice('env:'.length);
    return (
      host.variable(variable, at) ??
      fail('missing-variable', `the environment variable ${variable} is not set`, at)
    );
  }
  const value = getParam(params, name.replace(/^param:/, ''));
  if (value !== undefined) {
    return value;
  }
  if (name.includes(',')) {
    fail(
      'missing-parameter',
      `braces name a parameter, and \`${name}\` is none`,
      at,
      'a glob has only `*`, `?` and `**`: list each path',
    );
  }
  const meant = findNearestName(name, Object.keys(params));
  const hint = meant
    ? `did you mean \`{${meant}}\`?`
    : `pass \`${name}=…\`, or write \`{{\` and \`}}\` for braces`;
  return fail('missing-parameter', `the parameter \`${name}\` was not given`, at, hint);
}

/** Fills in `{name}` and `{env:NAME}`. `{{` and `}}` are braces. */
export function formatRuns(text: string, at: Place, formatting: Formatting): TextRun[] {
  return splitPlaceholders(text).map((piece) =>
    piece.kind === 'placeholder'
      ? { text: readPlaceholder(piece.name, at, formatting), typed: false }
      : { text: piece.text, typed: piece.kind === 'text' },
  );
}

export function joinRuns(runs: readonly TextRun[]): string {
  return runs.map(({ text }) => text).join('');
}

/** Escapes a string's braces, so that `formatRuns` returns it unchanged. */
export function doubleBraces(text: string): string {
  return text.replace(/[{}]/g, '$&$&');
}
