// Parses a variable's text as a number, boolean, array and so on. Each parser gives `undefined` for
// text that does not fit. This is copied into users' programs, so it needs only ES2020.

const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** As `JSON.parse`, but an integer past 2^53 becomes a bigint, with all its digits. */
function parseExactly(text: string): unknown {
  const rounded: unknown = JSON.parse(text);
  if (!/\d{16}/.test(text)) {
    return rounded;
  }
  // Quote each long integer behind a random prefix, by which the reviver then knows it.
  const mark = `${Math.random()}n`;
  const isLong = (token: string): boolean =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  const marked = text.replace(JSON_TOKEN, (token) => (isLong(token) ? `"${mark}${token}"` : token));
  return JSON.parse(marked, (_, value: unknown) =>
    typeof value === 'string' && value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value,
  );
}

function freezeJson(value: unknown): unknown {
  if (typeof value === 'object' && value !== null) {
    Object.values(Object.freeze(value)).forEach(freezeJson);
  }
  return value;
}

/** Parses and freezes a JSON array or object, which must start with `opening`. */
export function parseJsonText(text: string, opening: '[' | '{'): unknown {
  try {
    return text.trim().startsWith(opening) ? freezeJson(parseExactly(text)) : undefined;
  } catch {
    return undefined;
  }
}

export function parseInteger(text: string): number | undefined {
  return /^\s*[+-]?\d+\s*$/.test(text) && Number.isSafeInteger(+text) ? +text : undefined;
}

export function parseNumber(text: string): number | undefined {
  const isDecimal = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text.trim());
  // An integer must keep all its digits.
  const isExact = /[.e]/i.test(text) ? Number.isFinite : Number.isSafeInteger;
  return isDecimal && isExact(+text) ? +text : undefined;
}

export function parseBigInt(text: string): bigint | undefined {
  return /^\s*[+-]?\d+\s*$/.test(text) ? BigInt(text) : undefined;
}

export function parseBoolean(text: string): boolean | undefined {
  if (/^(true|yes|on|1)$/i.test(text.trim())) {
    return true;
  }
  return /^(false|no|off|0)$/i.test(text.trim()) ? false : undefined;
}

export function parseNull(text: string): null | undefined {
  return /^null$/i.test(text.trim()) ? null : undefined;
}

/** Parses text as a type of this `kind`, or gives `undefined`. Arrays and objects are JSON. */
export function convertText(text: string, kind: string): unknown {
  switch (kind) {
    case 'int':
      return parseInteger(text);
    case 'float':
      return parseNumber(text);
    case 'bigint':
      return parseBigInt(text);
    case 'bool':
      return parseBoolean(text);
    case 'null':
      return parseNull(text);
    case 'array':
      return parseJsonText(text, '[');
    case 'object':
      return parseJsonText(text, '{');
    default:
      return text;
  }
}

/** Splits `a, b`. Gives `undefined` for broken JSON: a leading `[` that starts no IPv6 address. */
export function splitItems(text: string, separator: string): string[] | undefined {
  if (/^\s*\[(?![\da-f]*:)/i.test(text)) {
    return undefined;
  }
  const platform = (globalThis as { process?: { platform?: string } }).process?.platform;
  const items = text.split(separator.replace(/%pathsep%/g, platform === 'win32' ? ';' : ':'));
  return items.map((item) => item.trim()).filter((item) => item !== '');
}

/** Whether a long integer, such as 10^20, is the same number as a float. */
export function fitsFloat(value: bigint): boolean {
  return /^-?\d{1,15}0{0,290}$/.test(String(value));
}
