// The part of the generated `load` that handles secrets: it reads them from files (`NAME_FILE`),
// and keeps them out of logs.
import { addProblem, type Key, type Pass } from './load.js';

type NodeProcess = {
  getBuiltinModule(id: string): { readFileSync(path: string, as: string): string };
};

// An import of `node:fs` would keep this module from loading in a browser.
function readWithNode(path: string): string {
  const { process } = globalThis as unknown as { process: NodeProcess };
  return process.getBuiltinModule('node:fs').readFileSync(path, 'utf8');
}

/** The text of the file that one of these variables names, less one final line end. */
export function secretFile(names: string[], read = readWithNode): Key['file'] {
  return (run) => {
    const name = names.find((each) => run.env[each]);
    try {
      return name ? { name, text: read(String(run.env[name])).replace(/\r?\n$/, '') } : undefined;
    } catch {
      return void addProblem(run, `${name} names a file that cannot be read`);
    }
  };
}

/** A tree of the secret keys. `true` marks a value, and all that it holds. */
export type Secrets = true | { readonly [key: string]: Secrets | undefined };

const REDACTED = Symbol.for('prebake.redacted');
const secretValues = new Set<unknown>();

/** An array or a plain object. An instance, such as a URL, would not survive being copied. */
function isHolder(value: unknown): value is object {
  const maker: unknown = Object.getPrototypeOf(value ?? 0)?.constructor?.name;
  return Array.isArray(value) || maker === 'Object' || maker === undefined;
}

function mapValues(holder: object, map: (value: unknown, key: string) => unknown): object {
  const entries = Object.entries(holder).map(([key, value]) => [key, map(value, key)]);
  return Array.isArray(holder) ? entries.map(([, value]) => value) : Object.fromEntries(entries);
}

/** A copy that `console.log` and `redact` show without its secrets. */
export function markSecrets(value: unknown, secrets: Secrets | undefined): unknown {
  if (secrets === true && value && !isHolder(value) && /string|object/.test(typeof value)) {
    secretValues.add(value);
  }
  if (!secrets || !isHolder(value)) {
    return value;
  }
  const below = (key: string): Secrets | undefined =>
    secrets === true || Object.getOwnPropertyDescriptor(secrets, key)?.value;
  const copy = mapValues(value, (child, key) => markSecrets(child, below(key)));
  const shown = mapValues(copy, (child, key) => (below(key) === true ? '<****>' : child));
  const inspect = Symbol.for('nodejs.util.inspect.custom');
  const marks = { [REDACTED]: { value: shown }, [inspect]: { value: () => shown } };
  return Object.freeze(Object.defineProperties(copy, marks));
}

export function hideSecrets(secrets: Secrets): Pass {
  return (_run, config) => markSecrets(config, secrets) as object;
}

/** Every text in a value. An instance has its own, such as a URL's, and may refer to itself. */
function listTexts(value: unknown, seen = new Set<unknown>()): string[] {
  if (typeof value !== 'object' || value === null) {
    return typeof value === 'string' || typeof value === 'number' ? [String(value)] : [];
  }
  if (seen.has(value)) {
    return [];
  }
  seen.add(value);
  const parts =
    value instanceof Map || value instanceof Set
      ? Array.from<unknown>(value)
      : Object.values(value);
  const own = isHolder(value) ? [] : [String(value)];
  return [...own, ...parts.flatMap((part) => listTexts(part, seen))];
}

declare function atob(text: string): string;

/** What each word of a text would say as base64, as in a header for basic authentication. */
function decodeWords(text: string): string[] {
  const words: string[] = text.match(/[a-z\d+/]{8,}/gi) ?? [];
  return words.filter(({ length }) => length % 4 !== 1).map((word) => atob(word));
}

/** Adds to the `known` secrets each key whose value `isSecret` recognises. */
function findMoved(
  value: unknown,
  known: Secrets | undefined,
  isSecret: (text: string) => boolean,
): Secrets | undefined {
  if (known === true || !isHolder(value)) {
    // Bytes cannot be searched, and are most likely a key.
    const isHidden = known === true || ArrayBuffer.isView(value);
    return isHidden || listTexts(value).some(isSecret) || undefined;
  }
  const entries = Object.entries(value)
    .map(([key, child]) => [
      key,
      findMoved(child, Object.getOwnPropertyDescriptor(known ?? {}, key)?.value, isSecret),
    ])
    .filter(([, secrets]) => secrets);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Searches a validator's output too, since it may move a secret, cut it or join it to text. */
export function hideValidatedSecrets(secrets: Secrets): Pass {
  return (run, config) => {
    const listValues = (isWanted: (key?: Key) => unknown): string[] =>
      Array.from(run.values).flatMap(([name, value]) =>
        isWanted(run.plan.keys[name]) ? listTexts(value) : [],
      );
    const hidden = listValues((key) => key?.secret).flatMap((text) => [
      text,
      encodeURIComponent(text),
      unescape(text),
    ]);
    const plain = new Set([...listValues((key) => !key?.secret), ...listTexts(run.plan.input)]);
    // A string of three characters or fewer may be inside another by chance.
    const holds = (text: string, part: string): boolean =>
      text === part || (part.length > 3 && text.toLowerCase().includes(part.toLowerCase()));
    const isSecret = (text: string): boolean =>
      !plain.has(text) &&
      text !== '' &&
      hidden.some(
        (each) => holds(each, text) || [text, ...decodeWords(text)].some((own) => holds(own, each)),
      );
    return markSecrets(config, findMoved(config, secrets, isSecret)) as object;
  };
}

/** A copy with `<****>` for each secret. Outside a marked object, a secret is known by its text. */
export function redactValue(value: unknown, isInMarked = false): unknown {
  const shown = (value as { [REDACTED]?: object } | undefined)?.[REDACTED];
  if (isHolder(value)) {
    return mapValues(shown ?? value, (child) => redactValue(child, isInMarked || !!shown));
  }
  const plain = typeof value === 'bigint' ? String(value) : value;
  return !isInMarked && secretValues.has(value) ? '<****>' : plain;
}
