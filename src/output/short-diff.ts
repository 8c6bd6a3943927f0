import { excerptOf, type SecretNames } from '../diagnostics/excerpt.js';
import { printable } from '../diagnostics/render.js';
import { Source } from '../diagnostics/source.js';

const MOST_HUNKS = 3;
const MOST_OF_A_SIDE = 3;
/** How many lines are read from the first difference on, and how far ahead a common line is sought. */
const [WINDOW, REACH] = [400, 60];

function commonLength(a: string, b: string): number {
  let length = 0;
  for (let step = 4096; step >= 1; step /= 8) {
    while (length + step <= a.length && a.slice(length, length + step) === b.slice(length, length + step)) {
      length += step;
    }
  }
  return length;
}

/** The fewest lines to skip on each side until the two agree again. */
function hunkSize(old: readonly string[], next: readonly string[]): readonly [number, number] {
  for (let sum = 1; sum <= REACH; sum++) {
    for (let i = 0; i <= sum; i++) if (i < old.length && old[i] === next[sum - i]) return [i, sum - i];
  }
  return [old.length, next.length];
}

/** A file on disk may hold a value that has become secret since, so a line is shown as an excerpt would be. */
function show(sign: string, line: string, other: string | undefined, isSecret: SecretNames): string {
  const start = commonLength(line, other ?? '');
  const excerpt = excerptOf({ source: new Source('', line), start, end: start }, isSecret);
  return `${sign} ${printable(excerpt?.text ?? '')}`.trimEnd();
}

/** The first few differences as `-` and `+` lines, and the line of the first. */
export function shortDiff(found: string, wanted: string, isSecret: SecretNames): { line: number; diff: string } {
  const [a, b] = [found.replaceAll('\r\n', '\n'), wanted.replaceAll('\r\n', '\n')];
  const common = a.slice(0, commonLength(a, b));
  const start = common.lastIndexOf('\n') + 1;
  let line = 1;
  for (let at = common.indexOf('\n'); at >= 0; at = common.indexOf('\n', at + 1)) line++;

  const [old, next] = [a.slice(start).split('\n', WINDOW), b.slice(start).split('\n', WINDOW)];
  const isCut = old.length === WINDOW && next.length === WINDOW;
  const shown: string[] = [];
  for (let hunk = 0; hunk < MOST_HUNKS && old.length + next.length > 0; hunk++) {
    const [removed, added] = hunkSize(old, next);
    const [minus, plus] = [old.splice(0, removed), next.splice(0, added)];
    shown.push(
      ...minus.slice(0, MOST_OF_A_SIDE).map((text, i) => show('-', text, plus[i], isSecret)),
      ...plus.slice(0, MOST_OF_A_SIDE).map((text, i) => show('+', text, minus[i], isSecret)),
      ...(Math.max(minus.length, plus.length) > MOST_OF_A_SIDE ? ['…'] : []),
    );
    while (old.length > 0 && old[0] === next[0]) for (const side of [old, next]) side.shift();
    if (isCut && (old.length === 0 || next.length === 0)) break;
  }
  return { line, diff: shown.join('\n') };
}
