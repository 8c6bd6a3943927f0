// Evaluates a `$(…)` expression for one variant (such as `env=prod`): converts its operands from
// nodes to plain values, runs the compiled code within the size limits, and converts the result
// back to a node. A `Mistake` that the code throws becomes an error at the expression's place.
import { fail } from '../../../base/diagnostics/problem.js';
import { shortenText } from '../../../base/diagnostics/wording.js';
import { describeNode } from '../../../base/tree/describe.js';
import { encodeForUrl } from '../../../base/tree/join-text.js';
import { failOverLimit } from '../../../base/tree/limits.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { fromValue, toValue } from '../../../base/tree/value.js';
import type { DollarExpression } from '../dollar/parse.js';
import type { FormContext, ReferenceServices } from '../language.js';
import { isSourceTextSecret, requireKnownNow } from '../value-checks.js';
import { type Compiled, compileExpression, type Evaluation } from './compile.js';
import { Mistake, type Value } from './values.js';

type Size = readonly [values: number, characters: number];

/** `compileExpression`'s result, for as long as the expression's file is held. */
const compiled = new WeakMap<DollarExpression, Compiled>();
/** Each operand's `toValue`. A node never changes, so this holds for as long as it lives. */
const operandValues = new WeakMap<Node, Value>();
/** Each value's `measureValue`, while it lives: a list that is passed on is not counted again. */
const sizes = new WeakMap<object, Size>();

/** The number of items and characters in a value. An item that occurs twice is counted twice. */
function measureValue(value: Value): Size {
  if (typeof value !== 'object' || value === null) {
    return [0, typeof value === 'string' ? value.length : 0];
  }
  return getOrCreate(sizes, value, () => {
    let [values, characters] = [0, 0];
    for (const item of Object.values(value)) {
      const size = measureValue(item);
      values += size[0] + 1;
      characters += size[1];
    }
    return [values, characters];
  });
}

function compileOnce(
  expression: DollarExpression,
  at: Node,
  { host: { limits }, project, functions }: ReferenceServices,
): Compiled {
  return getOrCreate(compiled, expression, () =>
    compileExpression(expression.code, {
      functions,
      allowed: project.functions?.map(({ value }) => value),
      enter: (depth) => {
        if (depth > limits.depth) {
          failOverLimit('depth', limits, at);
        }
      },
    }),
  );
}

/**
 * The only expression that may use a start-up key (one that is read when the program starts), since
 * the generated `load` can compute it: `urlencode(x)` or `x.urlencode()`.
 */
const URL_ENCODING = /^\s*(urlencode\s*\(\s*\$0\s*\)|\$0\s*\.\s*urlencode\s*\(\s*\))\s*$/;

/**
 * The value of `$(…)`, as secret as what it read. `resolve` gives an operand's value, if it comes
 * to be needed.
 */
export function evaluateExpression(
  expression: DollarExpression,
  { node: at, language, scope }: FormContext,
  resolve: (operand: DollarExpression['operands'][number]) => Node,
): Node {
  const { limits } = language.host;
  // The limits apply to a variant's expressions together, so many small ones cannot get round them.
  const total = scope.expressionTotals;
  const encoded = URL_ENCODING.test(expression.code)
    ? resolve(expression.operands[0] ?? [])
    : undefined;
  let flags = 0;
  const evaluation: Evaluation = {
    at,
    isSecret: () => (flags & Flag.Secret) !== 0 || isSourceTextSecret(at),
    // Operands are the references in the expression. Its `code` has `$0`, `$1`, … in their place.
    operand(index) {
      // `requireKnownNow` fails for a value that depends on a start-up key.
      const node =
        encoded ?? requireKnownNow(resolve(expression.operands[index] ?? []), 'an expression', at);
      flags |= node.flags & (Flag.Secret | Flag.Startup);
      return node.kind === 'scalar'
        ? node.value
        : getOrCreate(operandValues, node, () => toValue(node, 'data') as Value);
    },
    // The code calls `allow` before it makes a value of that size, and `made` to count it after.
    allow(values, characters) {
      if (total.values + values > limits.values) {
        failOverLimit('values', limits, at);
      }
      if (total.characters + characters > limits.textSize) {
        failOverLimit('textSize', limits, at);
      }
    },
    made(value) {
      const [values, characters] = measureValue(value);
      this.allow(values, characters);
      total.values += values;
      total.characters += characters;
      return value;
    },
  };
  try {
    const evaluate = compileOnce(expression, at, language);
    // The operand has no value yet, so return a formula that `load` finishes.
    if (encoded && encoded.flags & Flag.AwaitsStartup) {
      return encodeForUrl({ value: encoded, typed: expression.written }, at);
    }
    // `isLiteral`: the strings in the result are not scanned for references.
    return fromValue(evaluate(evaluation), at, { isLiteral: true, flags, limits });
  } catch (thrown) {
    // A function such as `json` may pass the engine's own limits before ours are checked.
    if (thrown instanceof RangeError) {
      failOverLimit(/stack/.test(thrown.message) ? 'depth' : 'textSize', limits, at);
    }
    if (!(thrown instanceof Mistake)) {
      throw thrown;
    }
    const { message, value, hint } = thrown;
    const found =
      value === undefined ? '' : `, but it is ${describeNode(fromValue(value, at, { flags }))}`;
    const written = shortenText(expression.written, 60);
    return fail('expression', `in \`${written}\`, ${message}${found}`, at, hint);
  }
}
