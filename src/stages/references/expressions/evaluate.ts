import { fail } from '../../../base/diagnostics/problem.js';
import { shortened } from '../../../base/diagnostics/wording.js';
import { describe } from '../../../base/tree/describe.js';
import { overLimit } from '../../../base/tree/limits.js';
import { remember } from '../../../base/tree/memo.js';
import { Flag, type Node, type Scope } from '../../../base/tree/node.js';
import { fromValue, toValue } from '../../../base/tree/value.js';
import type { Expression } from '../dollar/parse.js';
import { encodeForUrl } from '../../../base/tree/join-text.js';
import { isTypedSecret, knownNow } from '../known.js';
import type { Language } from '../language.js';
import { type Compiled, compileExpression, type Evaluation } from './compile.js';
import { Mistake, type Value } from './values.js';

type Size = readonly [values: number, characters: number];

/** `compileExpression`'s result, for as long as the expression's file is held. */
const compiled = new WeakMap<Expression, Compiled>();
/** Each operand's `toValue`. A node never changes, so this holds for as long as it lives. */
const operandValues = new WeakMap<Node, Value>();
/** Each value's `sizeOf`, while it lives: a list that is passed on is not counted again. */
const sizes = new WeakMap<object, Size>();
/** What the expressions of a variant have made so far: many small ones must not add up to more than a large one. */
const spent = new WeakMap<Scope, { values: number; characters: number }>();

/** With its repeats expanded. A scalar counts for nothing, unless it is an item. */
function sizeOf(value: Value): Size {
  if (typeof value !== 'object' || value === null) {
    return [0, typeof value === 'string' ? value.length : 0];
  }
  return remember(sizes, value, () => {
    let [values, characters] = [0, 0];
    for (const item of Object.values(value)) {
      const size = sizeOf(item);
      values += size[0] + 1;
      characters += size[1];
    }
    return [values, characters];
  });
}

function compiledOf(
  expression: Expression,
  at: Node,
  { host: { limits }, project, functions }: Language,
): Compiled {
  return remember(compiled, expression, () =>
    compileExpression(expression.code, {
      functions,
      allowed: project.functions?.map(({ value }) => value),
      enter: (depth) => {
        if (depth > limits.depth) {
          overLimit('depth', limits, at);
        }
      },
    }),
  );
}

/** The one expression that `load` can work out: `urlencode` of one operand, as a function or as a method. */
const URL_ENCODING = /^\s*(urlencode\s*\(\s*\$0\s*\)|\$0\s*\.\s*urlencode\s*\(\s*\))\s*$/;

/** The value of `$(…)`, as secret as what it read. `resolve` gives an operand's value, if it comes to be needed. */
export function evaluateExpression(
  expression: Expression,
  at: Node,
  language: Language,
  scope: Scope,
  resolve: (operand: Expression['operands'][number]) => Node,
): Node {
  const { limits } = language.host;
  const total = remember(spent, scope, () => ({ values: 0, characters: 0 }));
  const encoded = URL_ENCODING.test(expression.code)
    ? resolve(expression.operands[0] ?? [])
    : undefined;
  let flags = 0;
  const evaluation: Evaluation = {
    at,
    isSecret: () => (flags & Flag.Secret) !== 0 || isTypedSecret(at),
    operand(index) {
      const node =
        encoded ?? knownNow(resolve(expression.operands[index] ?? []), 'an expression', at);
      flags |= node.flags & (Flag.Secret | Flag.Startup);
      return node.kind === 'scalar'
        ? node.value
        : remember(operandValues, node, () => toValue(node, 'data') as Value);
    },
    allow(values, characters) {
      if (total.values + values > limits.values) {
        overLimit('values', limits, at);
      }
      if (total.characters + characters > limits.textSize) {
        overLimit('textSize', limits, at);
      }
    },
    made(value) {
      const [values, characters] = sizeOf(value);
      this.allow(values, characters);
      total.values += values;
      total.characters += characters;
      return value;
    },
  };
  try {
    const evaluate = compiledOf(expression, at, language);
    if (encoded && encoded.flags & Flag.AwaitsStartup) {
      return encodeForUrl({ value: encoded, typed: expression.typed }, at);
    }
    return fromValue(evaluate(evaluation), at, { asTyped: true, flags, limits });
  } catch (thrown) {
    // Escaping can make a text longer than an engine allows before the limit is looked at.
    if (thrown instanceof RangeError) {
      overLimit(/stack/.test(thrown.message) ? 'depth' : 'textSize', limits, at);
    }
    if (!(thrown instanceof Mistake)) {
      throw thrown;
    }
    const { message, value, hint } = thrown;
    const found =
      value === undefined ? '' : `, but it is ${describe(fromValue(value, at, { flags }))}`;
    const typed = shortened(expression.typed, 60);
    return fail('expression', `in \`${typed}\`, ${message}${found}`, at, hint);
  }
}
