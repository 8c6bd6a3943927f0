// Helpers for wording messages: "did you mean" suggestions, lists of names, and counts.
/** The edit distance between two names, capped at `most`. Swapping two neighbours is one edit. */
function countEdits(a: string, b: string, most: number): number {
  let before: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped =
        a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? (before[j - 2] ?? Infinity) + 1 : Infinity;
      const changed = (last[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1);
      row.push(Math.min((last[j] ?? 0) + 1, (row[j - 1] ?? 0) + 1, changed, swapped));
    }
    if (Math.min(...row) >= most) {
      return most;
    }
    [before, last] = [last, row];
  }
  return last[b.length] ?? 0;
}

// These bound the search, so that a file with thousands of mistakes is still refused quickly.
const LONGEST_NAME = 80;
const MOST_COMPARED = 500;

/** The candidate that a mistyped name most likely meant. */
export function findNearestName(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_NAME) {
    return undefined;
  }
  let best: string | undefined;
  // A match needs fewer edits than this. About one edit in three characters is allowed.
  let least = Math.min(Math.max(1, Math.floor((name.length + 1) / 3)), name.length - 1) + 1;
  let compared = 0;
  const entered = name.toLowerCase();
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) >= least || candidate === name) {
      continue;
    }
    const lower = candidate.toLowerCase();
    if (++compared > MOST_COMPARED && lower.slice(0, 2) !== entered.slice(0, 2)) {
      continue;
    }
    if (compared > MOST_COMPARED * 4) {
      break;
    }
    const edits = countEdits(entered, lower, least);
    if (edits < least) {
      [best, least] = [candidate, edits];
    }
  }
  return best;
}

/** "`a`, `b` or `c`", cut short when there are many. */
export function formatNameList(
  names: Iterable<string>,
  joint: 'and' | 'or' = 'or',
  most = 20,
): string {
  const all = [...names];
  const shown = all.slice(0, most).map((name) => `\`${name}\``);
  const last = all.length > most ? `${all.length - most} more` : shown.pop();
  return shown.length > 0 ? `${shown.join(', ')} ${joint} ${last}` : (last ?? 'nothing');
}

/** A hint for a name that is not one of `valid`: the nearest, or else all of them. */
export function suggestName(name: string, valid: Iterable<string>): string | undefined {
  const all = [...valid];
  const meant = findNearestName(name, all);
  if (meant !== undefined) {
    return `did you mean \`${meant}\`?`;
  }
  return all.length > 0 ? `use ${formatNameList(all)}` : undefined;
}

/** "1 file", "2 files". */
export function formatCount(amount: number, noun: string): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${amount === 1 ? '' : 's'}`;
}

/** A text, cut off with `…` if it is longer than `most`. */
export function shortenText(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most)}…` : text;
}
