// Fills in `${…}` in the argument of a tag such as `!Sub`. This syntax differs from the `dollar`
// syntax of references:
// - `${NAME}` is an environment variable, and `${NAME:-text}` has a fallback.
// - `${NAME:+OTHER}` falls back on another variable.
// - `${/a/b}` and `${$.a.b}` refer to keys.
// - `${$}` is a dollar sign, and `${&lbrace;}` an HTML character entity.
import { fail } from '../../../base/diagnostics/problem.js';
import type { Host } from '../../../base/host/host.js';
import { readVariable } from '../../../base/secrets/mark-secret.js';
import { joinText, type TextPiece } from '../../../base/tree/join-text.js';
import type { Node, Scalar } from '../../../base/tree/node.js';
import { isSourceTextSecret } from '../value-checks.js';

const ENTITIES = new Map(
  Object.entries({
    amp: '&',
    lt: '<',
    gt: '>',
    quot: '"',
    apos: "'",
    nbsp: '\u00a0',
    dollar: '$',
    colon: ':',
  }).concat(
    Object.entries({
      lbrace: '{',
      lcub: '{',
      rbrace: '}',
      rcub: '}',
      num: '#',
      excl: '!',
      sol: '/',
      bsol: '\\',
    }),
  ),
);

function failSyntax(what: string, at: Node): never {
  const hint = 'write `${NAME}`, `${NAME:-text}` or `${NAME:+OTHER}`; `${$}` gives a `$`';
  fail('bad-tag', `a \`\${…}\` in this tag ${what}`, at, hint);
}

function unescapeEntities(text: string, at: Node): string {
  return text.replace(
    /&(?:#(\d+)|#x([\da-f]+)|(\w+));/gi,
    (_, decimal?: string, hex?: string, name?: string) => {
      const code = hex === undefined ? Number(decimal) : parseInt(hex, 16);
      const numbered = code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
      const char = name === undefined ? numbered : ENTITIES.get(name);
      return char ?? failSyntax('has an unknown character entity', at);
    },
  );
}

/** Reads an environment variable, or fails. `fallback` is the syntax that the hint suggests. */
export function requireTagVariable(name: string, at: Node, host: Host, fallback: string): Scalar {
  const value = readVariable(host, name, at);
  if (value) {
    return value;
  }
  // In a secret, what looks like a name may be a part of the password.
  const isShown = !isSourceTextSecret(at) || /^[A-Z_][A-Z\d_]*$/.test(name);
  const message = isShown
    ? `the environment variable ${name} is not set`
    : 'a variable that this secret names is not set';
  return fail('missing-variable', message, at, `set it, or give a fallback, as in \`${fallback}\``);
}

/**
 * Looks up a JSONPath or a JSON Pointer. If it is undefined, `${/a}` names an environment variable.
 */
type KeyQuery = ((query: string) => Node) | undefined;

/** The offset of the first `:`, or -1. `::` is a colon in the name. */
function endOfName(text: string): number {
  let colon = text.indexOf(':');
  while (colon >= 0 && text[colon + 1] === ':') {
    colon = text.indexOf(':', colon + 2);
  }
  return colon;
}

/** Checks what follows the `:` after a name: `-text` or `+OTHER`. */
function readFallbackMode(fallback: string, at: Node): '-' | '+' {
  const [mode] = fallback;
  if (mode !== '-' && mode !== '+') {
    failSyntax('has a `:` with no `-` or `+` after it', at);
  }
  if (fallback === '+') {
    failSyntax('names nothing after `:+`', at);
  }
  return mode;
}

/**
 * Evaluates the text between `${` and `}`. Each turn of the loop follows one `:+`, so `A:+B:-x`
 * gives the variable A, or else B, or else "x". In a result, `typed` names the value in errors.
 */
function evaluatePlaceholder(whole: string, at: Node, host: Host, query: KeyQuery): TextPiece {
  for (let rest = whole; ;) {
    if (rest === '$') {
      return rest;
    }
    if (rest.startsWith('&') && rest.endsWith(';')) {
      return unescapeEntities(rest, at);
    }
    if (query && /^[$/]/.test(rest)) {
      return { typed: `\${${whole}}`, value: query(rest) };
    }
    const colon = endOfName(rest);
    const name = (colon < 0 ? rest : rest.slice(0, colon)).replaceAll('::', ':');
    if (name === '') {
      failSyntax('names nothing', at);
    }
    if (colon < 0) {
      return { typed: name, value: requireTagVariable(name, at, host, '${NAME:-text}') };
    }
    const mode = readFallbackMode(rest.slice(colon + 1), at);
    rest = rest.slice(colon + 2);
    const value = readVariable(host, name, at);
    if (value || mode === '-') {
      return value ? { typed: name, value } : rest;
    }
  }
}

/** Fills in a string in one pass. Forms do not nest: each ends at the first `}`. */
export function interpolateVariables(text: string, at: Node, host: Host, query?: KeyQuery): Node {
  const pieces: TextPiece[] = [];
  let done = 0;
  for (;;) {
    const start = text.indexOf('${', done);
    const end = start < 0 ? -1 : text.indexOf('}', start);
    if (end < 0) {
      break;
    }
    pieces.push(
      text.slice(done, start),
      evaluatePlaceholder(text.slice(start + 2, end), at, host, query),
    );
    done = end + 1;
  }
  // The result is secret if any piece is.
  return joinText([...pieces, text.slice(done)], at);
}
