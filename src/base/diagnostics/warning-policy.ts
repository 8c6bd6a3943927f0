// Decides whether a warning is shown, fails the build or is dropped. A user waives one with a
// `prebake-ignore` comment or the project file's `ignoreWarnings`, and each warning's hint says
// how.
//
// A problem's first place is where it points: a `Source` (a file's or a variable's text) and an
// offset `start`, which is negative for the whole source. Its `key` is the configuration key that
// it is about.
import { getOrCreate } from '../tree/memo.js';
import type { Code } from './codes.js';
import type { Problem } from './problem.js';
import type { Place, Source } from './source.js';

export const LEVELS = ['error', 'warn', 'off'] as const;
export type WarningLevel = (typeof LEVELS)[number];

/** What becomes of warnings, from the project file's `edition`, `warnings` and `ignoreWarnings`. */
export interface WarningPolicy {
  /** The level of a warning whose code is not in `byCode`. */
  readonly usual: WarningLevel;
  /** Replaces `usual` for a warning that is only advice (`Problem.isAdvice`). */
  readonly advice: WarningLevel;
  readonly byCode: ReadonlyMap<Code, WarningLevel>;
  /** The files, keys and variables whose warnings of a code are waived. */
  readonly ignored: ReadonlyMap<Code, readonly string[]>;
  /** The project file's name, for hints, if there is such a file. */
  readonly projectFile: string | undefined;
}

export const JUST_WARN: WarningPolicy = {
  usual: 'warn',
  advice: 'warn',
  byCode: new Map(),
  ignored: new Map(),
  projectFile: undefined,
};

/** A problem's level under a policy. No setting or comment can lower an error. */
export function decideLevel(problem: Problem, policy: WarningPolicy): WarningLevel {
  const { code, severity, places, isAdvice } = problem;
  if (severity === 'error') {
    return 'error';
  }
  const isWaived =
    (places[0] && hasWaiverComment(places[0])) || isListed(problem, policy.ignored.get(code) ?? []);
  if (isWaived) {
    return 'off';
  }
  return policy.byCode.get(code) ?? (isAdvice ? policy.advice : policy.usual);
}

/** Appends to a warning's hint how to waive it. An error is returned unchanged. */
export function addWaiverHint(problem: Problem, { projectFile }: WarningPolicy): Problem {
  const waiver = problem.severity === 'warning' && describeWaiver(problem, projectFile);
  if (!waiver) {
    return problem;
  }
  const { hint } = problem;
  const before = hint ? `${hint}${hint.endsWith('?') ? '' : ';'} ` : '';
  return { ...problem, hint: `${before}to leave it as it is, add ${waiver}` };
}

const COMMENT = /(?:#|\/\/|;)[^\S\r\n]*prebake-ignore\b/g;

/**
 * The lines that comments waive in each source, found once: one long line may have thousands of
 * warnings.
 */
const waivedLines = new WeakMap<Source, Set<number>>();

function findWaivedLines(source: Source): Set<number> {
  const lines = new Set<number>();
  for (const { index } of source.text.includes('prebake-ignore')
    ? source.text.matchAll(COMMENT)
    : []) {
    const { line, start } = source.lineAt(index);
    lines.add(line);
    if (source.text.slice(start, index).trimStart() === '') {
      lines.add(line + 1);
    }
  }
  return lines;
}

/**
 * Whether a `prebake-ignore` comment is on the place's line, or alone on the line above. A place
 * that is a whole file counts as line 1.
 */
function hasWaiverComment({ source, start }: Place): boolean {
  const lines = getOrCreate(waivedLines, source, () => findWaivedLines(source));
  return lines.size > 0 && lines.has(source.lineAt(Math.max(start, 0)).line);
}

/**
 * How `ignoreWarnings` names a problem: `base.json#db.host`, `base.json`, or `APP_DB_HOST` for a
 * variable.
 */
function formatIgnoreItem({ source }: Place, key: string | undefined): string {
  const variable = source.variable ?? source.parsedVariable;
  return variable ?? (key === undefined ? source.name : `${source.name}#${key}`);
}

/**
 * Whether an item of `ignoreWarnings` names the problem's key, a parent of that key, or its file.
 */
function isListed({ places: [place], key }: Problem, items: readonly string[]): boolean {
  if (!place) {
    return false;
  }
  const own = formatIgnoreItem(place, key);
  // `a.yml` and `a.yml#db` cover `a.yml#db.host`, but `a.yml#d` does not.
  const covers = (item: string): boolean => {
    const next = own.charAt(item.length);
    return next === '' || next === '#' || (item.includes('#') && '.['.includes(next));
  };
  return items.some((item) => own.startsWith(item) && covers(item));
}

/**
 * Completes "add …" with the waiver comment for this source. `undefined` if its format has no
 * comments, or it is not a local file.
 */
function describeWaiverComment({
  format = '',
  name,
  location,
  text,
  isRemote,
}: Source): string | undefined {
  if (location === undefined || isRemote) {
    return undefined;
  }
  if (/^(yaml|toml)$/.test(format) || /\.(ya?ml|toml)$/.test(name)) {
    return '`# prebake-ignore` to the line';
  }
  // After a value, these formats may read a comment as a part of it.
  if (/^(env|ini|properties)$/.test(format)) {
    return '`# prebake-ignore` on a line above it';
  }
  // A module that is run, and not parsed, has no text here to look in.
  return text !== '' && /\.(json5|jsonc|[cm]?[jt]s)$/.test(name)
    ? '`// prebake-ignore` to the line'
    : undefined;
}

/** Completes "add …" with a comment or a setting that waives a warning, if either is possible. */
function describeWaiver(
  { code, key, places: [place] }: Problem,
  projectFile: string | undefined,
): string | undefined {
  const comment = place && describeWaiverComment(place.source);
  if (comment) {
    return place.start < 0 ? comment.replace(/ (to|on) .*/, ' as the first line') : comment;
  }
  if (projectFile === undefined) {
    return undefined;
  }
  const setting = place
    ? `ignoreWarnings: { ${code}: [${JSON.stringify(formatIgnoreItem(place, key))}] }`
    : `warnings: { ${code}: off }`;
  return `\`${setting}\` to ${projectFile}`;
}
