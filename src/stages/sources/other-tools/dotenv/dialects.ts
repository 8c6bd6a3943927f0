// How each tool expands `$NAME` in a `.env` file (`DIALECTS`), and the parser that splits a value
// into text and `$` forms. expand.ts evaluates the result.

/** The rules of one tool. Each row of `DIALECTS` was checked against the tool itself. */
export interface DotenvDialect {
  /**
   * `nested` has `${A:-x}`, `${A-x}`, `${A:+x}` and `${A+x}`. `simple` has only the first, takes
   * `$1` for a name, and does not insist on the closing brace. With `none`, a `$` is text.
   */
  readonly grammar: 'none' | 'simple' | 'nested';
  /** `${A-x}` and `${A+x}` count an empty value as set, as a shell does. */
  readonly tellsEmptyFromUnset?: boolean;
  /** Nothing is expanded inside single quotes. */
  readonly heedsQuotes?: boolean;
  /** A line in a file wins over an environment variable that is empty. */
  readonly overwritesEmpty?: boolean;
  /**
   * An exception to `overwritesEmpty`, for a line that the bundler writes into the page. With
   * `A=""` in the environment and the lines `A=1` and `VITE_B=$A`, `VITE_B` is empty.
   */
  readonly refersToEmpty?: boolean;
  /**
   * A line can refer only to its own file and to files of higher precedence. In `${A:-x}`, `x` wins
   * over its own file's `A`.
   */
  readonly readsStrongestFirst?: boolean;
}

export const DIALECTS = {
  dotenv: { grammar: 'none' },
  'dotenv-expand@10': { grammar: 'simple' },
  'dotenv-expand@12': { grammar: 'nested', overwritesEmpty: true, refersToEmpty: true },
  'dotenv-expand@1000': { grammar: 'nested', overwritesEmpty: true, tellsEmptyFromUnset: true },
  next: { grammar: 'simple', readsStrongestFirst: true },
  shell: { grammar: 'nested', tellsEmptyFromUnset: true, heedsQuotes: true },
  vite: { grammar: 'nested', overwritesEmpty: true, refersToEmpty: true },
} as const satisfies Record<string, DotenvDialect>;

export type DialectName = keyof typeof DIALECTS;

/** `$NAME`, or `${NAME…}` with what follows its operator. */
export interface DollarForm {
  readonly name: string;
  readonly operator?: ':-' | '-' | ':+' | '+' | ':?' | undefined;
  readonly operand: DotenvTemplate;
}

export type DotenvTemplate = readonly (string | DollarForm)[];

interface FormOpening {
  readonly name: string;
  readonly operator: DollarForm['operator'];
  readonly length: number;
}

const OPENINGS = {
  simple: /\$\{?(\w+)(?:(:-|:\?)|\}?)/y,
  nested: /\$(?:([A-Za-z_]\w*)|\{([^{}$]+?)(?:(:?[-+]|:\?)|\}))/y,
};

// No real value nests so deeply. Past it a `$` is text, so that no value can exhaust the stack.
const DEEPEST = 50;

function matchOpening(
  text: string,
  offset: number,
  grammar: 'simple' | 'nested',
): FormOpening | undefined {
  const pattern = OPENINGS[grammar];
  pattern.lastIndex = offset;
  const [all, name, operator] = pattern.exec(text)?.filter((part) => part !== undefined) ?? [];
  if (all === undefined || name === undefined) {
    return undefined;
  }
  const isOpen = operator !== undefined && !text.includes('}', offset);
  return isOpen && grammar === 'nested'
    ? undefined
    : { name, operator: operator as DollarForm['operator'], length: all.length };
}

/**
 * The offset at which expansion starts. The `simple` grammar works from the right, and stops at a
 * `$` that starts no name, so `$A 5$` is all text.
 */
function findExpansionStart(text: string, grammar: DotenvDialect['grammar']): number {
  const strays = grammar === 'simple' ? [...text.matchAll(/(?<!\\)\$(?!\{?\w)/g)] : [];
  return (strays.at(-1)?.index ?? -1) + 1;
}

/**
 * Splits a value into text and forms. `\$` is a dollar sign. `a${B:-$C}` gives the text `a`, and
 * then a form for `B` whose operand holds a form for `C`.
 */
export function parseForms(text: string, grammar: 'simple' | 'nested'): DotenvTemplate {
  const first = findExpansionStart(text, grammar);
  let offset = 0;
  const read = (depth: number): DotenvTemplate => {
    const parts: (string | DollarForm)[] = [];
    let plain = '';
    while (offset < text.length && !(depth > 0 && text[offset] === '}')) {
      const mayOpen = offset >= first && depth < DEEPEST;
      const opening = mayOpen ? matchOpening(text, offset, grammar) : undefined;
      if (!opening) {
        offset += text.startsWith('\\$', offset) ? 1 : 0;
        plain += text.charAt(offset++);
        continue;
      }
      offset += opening.length;
      const { name, operator } = opening;
      parts.push(plain, { name, operator, operand: operator ? read(depth + 1) : [] });
      plain = '';
    }
    offset++;
    return [...parts, plain].filter((part) => part !== '');
  };
  return read(0);
}
