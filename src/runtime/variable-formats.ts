// Parses a variable as node-config does under `__format` in custom-environment-variables. This is
// copied into users' programs, so it imports nothing and needs only ES2020.

/** How node-config reads a variable: its `__format`, or `text` where it has none. */
export type VariableFormat = 'text' | 'number' | 'boolean' | 'json' | 'yaml';

/** Comments, strings in either quotes, a comma before a closing bracket, and bare words. */
const TOKENS =
  /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\]|\\[^])*"|'((?:[^'\\]|\\[^])*)'|,(?=\s*[\]}])|([^\s"',:[\]{}]+)(\s*:)?/g;

function bareWord(word: string, isText: boolean): string {
  if (/^[+-]?\.?\d/.test(word) && Number.isFinite(Number(word))) {
    return String(Number(word));
  }
  return isText && !/^(true|false|null)$/.test(word) ? JSON.stringify(word) : word;
}

/** JSON5 as JSON. With `yaml`, a bare word is a string too. */
function asJson(text: string, format: VariableFormat): string {
  return text.replace(TOKENS, (token, quoted?: string, word?: string, colon?: string) => {
    if (quoted !== undefined) {
      const escaped = (part: string): string => ({ "\\'": "'", '"': '\\"' })[part] ?? part;
      return `"${quoted.replace(/\\[^]|"/g, escaped)}"`;
    }
    if (word !== undefined) {
      return colon ? `${JSON.stringify(word)}:` : bareWord(word, format === 'yaml');
    }
    return token.startsWith('"') ? token : '';
  });
}

/** A variable's text as a value, or `undefined` if it is none. */
export function parseSimpleFormat(text: string, format: 'text' | 'number' | 'boolean'): unknown {
  if (format === 'number') {
    return Number.isNaN(Number(text)) ? undefined : Number(text);
  }
  return format === 'text' ? text : text === 'true';
}

/** JSON5, or one line of YAML in flow style, as a value; `undefined` if it is none. */
export function parseLooseJson(text: string, format: 'json' | 'yaml'): unknown {
  try {
    return JSON.parse(asJson(text, format)) as unknown;
  } catch {
    const isPlainYaml = format === 'yaml' && /^[\w/](?:[^:#\n]|:\S)*$/.test(text);
    return isPlainYaml ? text.trim() : undefined;
  }
}
