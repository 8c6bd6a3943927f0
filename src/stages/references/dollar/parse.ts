// Parses a string of the `dollar` syntax into a template: a sequence of plain text and forms. The
// forms are `${name:-fallback}`, `$(expression)` and `$[alias:argument]`, and they can nest. Each
// keeps its source text in `written`, for messages.

export interface DollarReference {
  readonly kind: 'reference';
  readonly written: string;
  readonly name: DollarTemplate;
  readonly fallback: DollarTemplate | undefined;
}

export interface DollarExpression {
  readonly kind: 'expression';
  readonly written: string;
  /** The source text, with `$0`, `$1`… where the operands stood. */
  readonly code: string;
  /**
   * The expression's nested forms and quoted strings. They are passed in as values, so the
   * expression parser never sees their text.
   */
  readonly operands: readonly (TemplateForm | DollarTemplate)[];
}

interface ScriptForm {
  readonly kind: 'script';
  readonly written: string;
  readonly alias: string;
  readonly argument: DollarTemplate;
}

export type TemplateForm = DollarReference | DollarExpression | ScriptForm;
export type DollarTemplate = readonly (string | TemplateForm)[];

/** Why a text cannot be read: a form that starts at `offset` never ends, or lies too deep. */
export class Unreadable extends Error {
  readonly reason: 'unclosed' | 'depth';
  readonly offset: number;

  constructor(reason: Unreadable['reason'], offset: number) {
    super(reason);
    this.reason = reason;
    this.offset = offset;
  }
}

// `${{ x }}` and `$[0]` belong to other languages.
const OPENER = /\$(?:\{(?!\{)|\(|\[([A-Za-z_][\w.-]*)(?::|(?=\])))/y;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/**
 * Whether a template ends at this character. It is called once for each character outside nested
 * forms, and so may count brackets.
 */
type EndTest = (char: string) => boolean;

function balanced(open: string, close: string): EndTest {
  let depth = 0;
  return (char) => {
    if (char === open) {
      depth++;
    } else if (char === close) {
      depth--;
    }
    return depth < 0;
  };
}

class Scanner {
  readonly #text: string;
  readonly #deepest: number;
  readonly #textFrom: ReadonlyMap<string, number>;
  #at = 0;
  /** The offsets of the forms that are open. */
  readonly #open: number[] = [];

  constructor(text: string, deepest: number, textFrom: ReadonlyMap<string, number>) {
    this.#text = text;
    this.#deepest = deepest;
    this.#textFrom = textFrom;
  }

  /** Reads up to the character that `isEnd` accepts, and stops on it. */
  template(isEnd?: EndTest, isQuoted = false): DollarTemplate {
    const parts: (string | TemplateForm)[] = [];
    let [text, from] = ['', this.#at];
    const flush = (): string => text + this.#text.slice(from, this.#at);
    for (let char; (char = this.#text[this.#at]) !== undefined && !isEnd?.(char);) {
      if (char === '\\') {
        text = flush() + (isQuoted ? this.#escape() : this.#backslashes());
        from = this.#at;
      } else if (char === '$' && this.#opener()) {
        parts.push(flush(), this.#form());
        [text, from] = ['', this.#at];
      } else {
        this.#at++;
      }
    }
    if (isEnd && this.#at >= this.#text.length) {
      this.#failUnclosed();
    }
    return [...parts, flush()].filter((part) => part !== '');
  }

  /** Reads an escape inside a quoted string of an expression. */
  #escape(): string {
    const char = this.#text.charAt(this.#at + 1);
    this.#at += 2;
    return ESCAPES[char] ?? (`"'\\$`.includes(char) ? char : `\\${char}`);
  }

  /**
   * Before a form, two backslashes are one, and one alone makes the form text. Anywhere else they
   * stay.
   */
  #backslashes(): string {
    const start = this.#at;
    while (this.#text[this.#at] === '\\') {
      this.#at++;
    }
    const length = this.#at - start;
    if (!/^\$[{([]/.test(this.#text.slice(this.#at, this.#at + 2))) {
      return '\\'.repeat(length);
    }
    this.#at += length % 2;
    return '\\'.repeat(length >> 1) + (length % 2 === 1 ? '$' : '');
  }

  /** Matches the start of a form at the cursor, without moving it. */
  #opener(): RegExpExecArray | null {
    if (this.#at >= (this.#textFrom.get(this.#text.charAt(this.#at + 1)) ?? Infinity)) {
      return null;
    }
    OPENER.lastIndex = this.#at;
    return OPENER.exec(this.#text);
  }

  #failUnclosed(): never {
    throw new Unreadable('unclosed', this.#open.at(-1) ?? 0);
  }

  #form(): TemplateForm {
    const start = this.#at;
    const [opener = '', alias] = this.#opener() ?? [];
    if (this.#open.push(start) > this.#deepest) {
      throw new Unreadable('depth', start);
    }
    this.#at += opener.length;
    const enclosed = (): Omit<DollarReference, 'written'> | Omit<DollarExpression, 'written'> =>
      opener === '${' ? this.#reference() : this.#expression();
    const body =
      alias === undefined
        ? enclosed()
        : ({ kind: 'script', alias, argument: this.template(balanced('[', ']')) } as const);
    this.#open.pop();
    return { ...body, written: this.#text.slice(start, ++this.#at) };
  }

  #reference(): Omit<DollarReference, 'written'> {
    let quote: string | undefined;
    const name = this.template((char) => {
      if (char === quote) {
        quote = undefined;
      } else if ((char === '"' || char === "'") && this.#text[this.#at - 1] === '[') {
        quote ??= char;
      }
      return quote === undefined && (char === '}' || this.#text.startsWith(':-', this.#at));
    });
    if (this.#text[this.#at] === '}') {
      return { kind: 'reference', name, fallback: undefined };
    }
    this.#at += 2;
    return { kind: 'reference', name, fallback: this.template(balanced('{', '}')) };
  }

  #expression(): Omit<DollarExpression, 'written'> {
    const operands: (TemplateForm | DollarTemplate)[] = [];
    const isEnd = balanced('(', ')');
    let code = '';
    for (;;) {
      const char = this.#text[this.#at] ?? this.#failUnclosed();
      if (isEnd(char)) {
        return { kind: 'expression', code, operands };
      }
      if (char === '$' && this.#opener()) {
        code += ` $${operands.push(this.#form()) - 1} `;
        continue;
      }
      this.#at++;
      if (char === '"' || char === "'") {
        code += ` $${operands.push(this.template((next) => next === char, true)) - 1} `;
        this.#at++;
      } else {
        // A `$0` that the user wrote must not be taken for an operand.
        code += char === '$' ? '$_' : char;
      }
    }
  }
}

/**
 * Parses a string, or throws `Unreadable`. `textFrom` maps an opening bracket to the offset from
 * which it is plain text, so that a caller can try again after an unclosed form.
 */
export function parseDollar(
  text: string,
  deepest: number,
  textFrom: ReadonlyMap<string, number>,
): DollarTemplate {
  return new Scanner(text, deepest, textFrom).template();
}
