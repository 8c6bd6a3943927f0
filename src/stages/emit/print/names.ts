// Makes identifiers for generated code from keys and file names, which may be any text.

// Fixed ranges, not `\p{ID_Start}`: the output must not depend on the version of Unicode in Node or
// in TypeScript.
const LETTERS = 'A-Za-zÀ-ÖØ-öø-ɏΆΈ-ΊΌΎ-ΡΣ-ώЀ-ҁא-תء-غف-يぁ-ゔァ-ヺー一-龥가-힣';
const IDENTIFIER = new RegExp(`^[${LETTERS}_$][${LETTERS}\\d_$]*$`);
const BETWEEN_WORDS = new RegExp(`[^${LETTERS}\\d]+`);

const KEYWORDS = `arguments await break case catch class const continue debugger default delete do else enum eval export
  extends false finally for function if implements import in instanceof interface let new null package private protected
  public return static super switch this throw true try typeof var void while with yield`;
const GLOBALS = 'Object undefined NaN Infinity globalThis';
const COMMON_JS = 'module exports require __dirname __filename __esModule __proto__';
// A module that exports `then` would be taken for a promise by `await import()`.
const OURS = 'config params Config LoadedConfig Params $freeze then';
const RESERVED = new Set(`${KEYWORDS} ${GLOBALS} ${COMMON_JS} ${OURS}`.split(/\s+/));

/**
 * Whether a top-level key can be the name of a constant. `$0`, `$import1` and the like are reserved
 * too.
 */
export function isFreeName(key: string): boolean {
  return IDENTIFIER.test(key) && !RESERVED.has(key) && !/^\$(import)?\d+$/.test(key);
}

/** `log-level` is `LogLevel`. */
export function toPascalCase(text: string): string {
  const words = text
    .split(BETWEEN_WORDS)
    .map((word) => word.replace(/^[a-z]/, (first) => first.toUpperCase()));
  return words.join('').replace(/^\d/, '_$&');
}

/** `log-level` is `logLevel`. A text with no letter or digit gives `otherwise`. */
export function toCamelCase(text: string, otherwise: string): string {
  return toPascalCase(text).replace(/^[A-Z]/, (first) => first.toLowerCase()) || otherwise;
}

/**
 * Gives a function that makes each name unique and unreserved by numbering it: `db`, `db2`, `db3`.
 */
export function createNamer(taken: Iterable<string>): (wanted: string) => string {
  const used = new Set(taken);
  const tried = new Map<string, number>();
  return (wanted) => {
    let [name, number] = [wanted, tried.get(wanted) ?? 1];
    while (used.has(name) || RESERVED.has(name)) {
      name = `${wanted}${++number}`;
    }
    used.add(name);
    tried.set(wanted, number);
    return name;
  };
}
