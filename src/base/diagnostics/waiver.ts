import { remember } from '../tree/memo.js';
import type { Problem } from './problem.js';
import type { Place, Source } from './source.js';

const COMMENT = /(?:#|\/\/|;)[^\S\r\n]*prebake-ignore\b/g;

/** The lines that comments waive in each source, found once: one long line may have thousands of warnings. */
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

/** Whether a comment on the place's line, or alone on the line above, waives it. A whole file's line is its first. */
export function hasWaiverComment({ source, start }: Place): boolean {
  const lines = remember(waivedLines, source, () => findWaivedLines(source));
  return lines.size > 0 && lines.has(source.lineAt(Math.max(start, 0)).line);
}

/** How `ignoreWarnings` names a problem: `base.json#db.host`, `base.json`, or `APP_DB_HOST` for a variable. */
function itemFor({ source }: Place, key: string | undefined): string {
  const variable = source.variable ?? source.parsedVariable;
  return variable ?? (key === undefined ? source.name : `${source.name}#${key}`);
}

/** Whether one of the items names the problem, its file, or a key above it. */
export function isListed({ places: [place], key }: Problem, items: readonly string[]): boolean {
  if (!place) {
    return false;
  }
  const own = itemFor(place, key);
  const covers = (item: string): boolean => {
    const next = own.charAt(item.length);
    return next === '' || next === '#' || (item.includes('#') && '.['.includes(next));
  };
  return items.some((item) => own.startsWith(item) && covers(item));
}

/** The comment that waives a line of this source, if its format has comments and the file is the user's to edit. */
function commentFor({ format = '', name, location, text, isRemote }: Source): string | undefined {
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

/** What to write to waive a warning. Without a project file, only a comment can. */
export function describeWaiver(
  { code, key, places: [place] }: Problem,
  projectFile: string | undefined,
): string | undefined {
  const comment = place && commentFor(place.source);
  if (comment) {
    return place.start < 0 ? comment.replace(/ (to|on) .*/, ' as the first line') : comment;
  }
  if (projectFile === undefined) {
    return undefined;
  }
  const setting = place
    ? `ignoreWarnings: { ${code}: [${JSON.stringify(itemFor(place, key))}] }`
    : `warnings: { ${code}: off }`;
  return `\`${setting}\` to ${projectFile}`;
}
