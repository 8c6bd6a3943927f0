// Key paths, and the ways to write one: `db.port`, `db["port"]`, `/db/port`, `db:port`, `db__port`.

/** The keys from the root to a value. An array item's key is its index, as a string. */
export type KeyPath = readonly string[];

/** One step of a path. The groups are a plain key, an index, a "quoted" key and a 'quoted' key. */
const STEP = /(?:^|(?<!^)\.)([^.[\]]+)|\.?\[(?:(\d+)|"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)')\]/y;

/** Reads `a.b.0`, `a["b.c"]` or `a[0]`. Gives `undefined` for text that is not a path. */
export function parsePath(text: string): KeyPath | undefined {
  if (!text.includes('[')) {
    const keys = text.split('.');
    return keys.includes('') ? undefined : keys;
  }
  const path: string[] = [];
  for (STEP.lastIndex = 0; STEP.lastIndex < text.length;) {
    const match = STEP.exec(text);
    if (!match) {
      return undefined;
    }
    path.push(match[1] ?? match[2] ?? (match[3] ?? match[4] ?? '').replace(/\\(["'\\])/g, '$1'));
  }
  return path;
}

/** Reads a key path or, if it starts with `/`, a JSON Pointer. Text that is neither is one key. */
export function toPath(text: string): KeyPath {
  if (!text.startsWith('/')) {
    return parsePath(text) ?? [text];
  }
  return text
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** Writes a path so that `parsePath` reads it back. */
export function showPath(path: KeyPath): string {
  const show = (key: string, i: number): string =>
    /^[^\s.[\]"'/][^\s.[\]"']*$/.test(key)
      ? `${i > 0 ? '.' : ''}${key}`
      : `["${key.replace(/["\\]/g, '\\$&')}"]`;
  return path.map(show).join('');
}

/**
 * The parts of `a:b`, `a__b` or `a.b`. A name with an empty part, such as `__proto__`, stays whole.
 */
export function splitKey(name: string, separators: RegExp = /:|__|\./): KeyPath {
  const parts = name.split(separators);
  return parts.includes('') ? [name] : parts;
}

/** A key in lower case and without `_` or `-`, by which a variable's name is matched to a key. */
export function toLooseKey(key: string): string {
  return key.toLowerCase().replace(/[_-]/g, '');
}

/** The variable of a key path: `db.maxPool` is `DB__MAX_POOL`. */
export function toVariableName(path: KeyPath): string {
  const word = (key: string): string =>
    key
      .replace(/([a-z\d])([A-Z])/g, '$1_$2')
      .replace(/([A-Z])([A-Z][a-z])/g, '$1_$2')
      .replace(/\W/g, '_')
      .toUpperCase();
  return path
    .map(word)
    .join('__')
    .replace(/^(?=\d|$)/, '_');
}

/** Whether a path is `prefix`, or lies below it. */
export function hasPathPrefix(path: KeyPath, prefix: KeyPath): boolean {
  return prefix.every((key, i) => path[i] === key);
}

/** The keys of `a.b`, `a:b` or `a__b`. `a["b.c"]` names a key that holds a separator. */
export function splitName(name: string): KeyPath {
  const exact = name.includes('[') ? parsePath(name) : undefined;
  return exact ?? splitKey(name, /[.:]/).flatMap((part) => splitKey(part));
}

/**
 * The paths that a key on the command line may mean. `a:b` may be two keys or one key with a colon,
 * and only the configuration can tell. The reading by `preferred` comes first.
 */
export function listKeyReadings(text: string, preferred = toPath): [KeyPath, ...KeyPath[]] {
  const first = preferred(text);
  const others = [toPath(text), splitName(text)];
  return [first, ...others.filter((path) => path.join('\0') !== first.join('\0'))];
}

/**
 * The first reading that exists. For a new or misspelt key, the one with the longest existing
 * prefix.
 */
export function chooseKeyReading(
  readings: readonly [KeyPath, ...KeyPath[]],
  exists: (path: KeyPath) => boolean,
): KeyPath {
  if (readings.length === 1) {
    return readings[0];
  }
  const depth = (path: KeyPath): number => path.findIndex((_, i) => !exists(path.slice(0, i + 1)));
  const whole = readings.find(exists);
  return whole ?? readings.reduce((best, path) => (depth(path) > depth(best) ? path : best));
}
