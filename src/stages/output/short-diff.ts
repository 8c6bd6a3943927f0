// The few `-` and `+` lines that `prebake check` shows for a generated file that is out of date.
// The file on disk may hold a value that has become secret since, so old values are masked unless
// they are plainly harmless.
import { createExcerpt, type SecretNameTest } from '../../base/diagnostics/excerpt.js';
import { toPrintable } from '../../base/diagnostics/diagnostic.js';
import { Source } from '../../base/diagnostics/source.js';
import { MASK } from '../../base/secrets/mask.js';

const MOST_HUNKS = 3;
const MOST_OF_A_SIDE = 3;
/**
 * How many lines are read from the first difference on, and how far ahead a common line is sought.
 */
const [WINDOW, REACH] = [400, 60];

function measureCommonPrefix(a: string, b: string): number {
  let length = 0;
  for (let step = 4096; step >= 1; step /= 8) {
    while (
      length + step <= a.length &&
      a.slice(length, length + step) === b.slice(length, length + step)
    ) {
      length += step;
    }
  }
  return length;
}

/** The fewest lines to skip on each side until the two agree again. */
function hunkSize(old: readonly string[], next: readonly string[]): readonly [number, number] {
  for (let sum = 1; sum <= REACH; sum++) {
    for (let i = 0; i <= sum; i++) {
      if (i < old.length && old[i] === next[sum - i]) {
        return [i, sum - i];
      }
    }
  }
  return [old.length, next.length];
}

/**
 * Prints a line as an error's excerpt would: with secrets hidden, and cut around the first
 * difference.
 */
function showLine(
  sign: string,
  line: string,
  other: string | undefined,
  isSecret: SecretNameTest,
): string {
  const start = measureCommonPrefix(line, other ?? '');
  const excerpt = createExcerpt({ source: new Source('', line), start, end: start }, isSecret);
  return `${sign} ${toPrintable(excerpt?.text ?? '')}`.trimEnd();
}

/** The line of a generated module that says which parameters, such as `env=prod`, it is for. */
export const PARAMS_LINE = /^(?:(?:export )?const |exports\.)params\b.*/m;

/** The second line of a generated file. Early versions of prebake did not write it. */
const ORIGIN_LINE = /^(?:\/\/|#) Target: .*\. Recipe: /;

/** Splits a generated line such as `port: 80,` into the part up to the value, and the value. */
const SETTING =
  /^(\s*(?:export const [^=]*|(?:readonly )?(?:"[^"]*"|[\w$.-]+)\??)\s*[:=]\s*)(.*?)[,;]?$/;
const LITERAL = /^(?:"(?:[^"\\]|\\.)*"|'[^']*'|[^\s"'[{|][^"'[{|]*)$/;

/**
 * Whether `part` is `whole` with some characters left out, as when a template no longer gets a
 * value.
 */
function isCutFrom(whole: string, part: string): boolean {
  let at = 0;
  return [...part].every((char) => (at = whole.indexOf(char, at) + 1) > 0);
}

/**
 * Whether an old value may be shown: the new line has a literal too, and no mere remnant of it.
 * `80` replaced by `81` is shown. `"u:pw@host"` replaced by `"u:@host"` is not, since the part that
 * went may be a secret.
 */
function isHarmless(oldLine: string, value: string, nextValue: string): boolean {
  // `readonly port: 80` shows a value, but `readonly pin: string` is what a secret's key looks
  // like.
  const isType = /^\s*readonly /.test(oldLine) && !/^(?:["\d-]|(?:true|false)$)/.test(nextValue);
  if (isType || !LITERAL.test(value) || !LITERAL.test(nextValue)) {
    return false;
  }
  return /^-?[\d.]+$/.test(nextValue) || !isCutFrom(value, nextValue);
}

/**
 * Masks the value of an old line, in a project that has secrets. We cannot tell which old values
 * were made from a secret, so one is shown only if the new line gives the same key a literal.
 */
function maskOldValue(old: string, next: string | undefined): string {
  if (PARAMS_LINE.test(old) || ORIGIN_LINE.test(old)) {
    return old;
  }
  const [, key, value = ''] = SETTING.exec(old) ?? [];
  const [, nextKey, nextValue = ''] = SETTING.exec(next ?? '') ?? [];
  if (key === nextKey && isHarmless(old, value, nextValue)) {
    return old;
  }
  if (!/[\p{L}\p{N}]/u.test(key === undefined ? old : value)) {
    return old;
  }
  return `${key ?? /^\s*/.exec(old)?.[0]}${MASK}`;
}

/** Blank lines and ignore comments are left out of the diff. */
const isMeaningful = (line: string): boolean => line !== '' && line !== '// prettier-ignore';

/** `later` are the new lines after the hunk. An old line that is among them has only moved. */
function showHunk(
  minus: readonly string[],
  plus: readonly string[],
  later: readonly string[],
  secrets: SecretNameTest | undefined,
): string[] {
  const isSecret = secrets ?? ((): boolean => false);
  const removed = minus.slice(0, MOST_OF_A_SIDE).map((text, i) => {
    const safe = secrets && !later.includes(text) ? maskOldValue(text, plus[i]) : text;
    return showLine('-', safe, plus[i], isSecret);
  });
  const added = plus
    .slice(0, MOST_OF_A_SIDE)
    .map((text, i) => showLine('+', text, minus[i], isSecret));
  const isCut = Math.max(minus.length, plus.length) > MOST_OF_A_SIDE;
  return [...removed, ...added, ...(isCut ? ['…'] : [])];
}

/** Early versions wrote no origin, and later ones gave every module a longer header. */
function isOfEarlierVersion(line: number, old = '', next = ''): boolean {
  return line === 2
    ? ORIGIN_LINE.test(next) && !ORIGIN_LINE.test(old)
    : line === 3 && old === '/* eslint-disable */' && next.startsWith(old);
}

/**
 * The first few differences as `-` and `+` lines, and the line of the first. `secrets` tells
 * whether a key's name is that of a secret, and is absent if the project has none.
 */
export function printShortDiff(
  found: string,
  wanted: string,
  secrets: SecretNameTest | undefined,
): { line: number; diff: string } {
  const [a, b] = [found.replaceAll('\r\n', '\n'), wanted.replaceAll('\r\n', '\n')];
  if (a === b) {
    return { line: 1, diff: 'Its lines end in CRLF, which a shell cannot run.' };
  }
  const common = a.slice(0, measureCommonPrefix(a, b));
  const start = common.lastIndexOf('\n') + 1;
  let line = 1;
  for (let at = common.indexOf('\n'); at >= 0; at = common.indexOf('\n', at + 1)) {
    line++;
  }

  const [old, next] = [a.slice(start).split('\n', WINDOW), b.slice(start).split('\n', WINDOW)];
  if (isOfEarlierVersion(line, old[0], next[0])) {
    return {
      line,
      diff: 'An earlier version of prebake wrote this file. An upgrade needs one `prebake gen`.',
    };
  }
  const isCut = old.length === WINDOW && next.length === WINDOW;
  const shown: string[] = [];
  for (let hunk = 0; hunk < MOST_HUNKS && old.length + next.length > 0; hunk++) {
    const [removed, added] = hunkSize(old, next);
    const minus = old.splice(0, removed).filter(isMeaningful);
    const plus = next.splice(0, added).filter(isMeaningful);
    shown.push(...showHunk(minus, plus, next, secrets));
    while (old.length > 0 && old[0] === next[0]) {
      for (const side of [old, next]) {
        side.shift();
      }
    }
    if (isCut && (old.length === 0 || next.length === 0)) {
      break;
    }
  }
  return { line, diff: shown.join('\n') };
}
