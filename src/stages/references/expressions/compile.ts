// Compiles the code of a `$(…)` expression into a function. jsep parses it, and each node of its
// syntax tree becomes a closure, so nothing is passed to `eval`. In the code, `$0`, `$1`… stand for
// operands: the references and quoted strings that `dollar/parse.ts` took out.
import type jsep from 'jsep';
import { formatCount, formatNameList, findNearestName } from '../../../base/diagnostics/wording.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { normalizeResult, parseExactInteger } from './arithmetic.js';
import { indexValue, listFunctions } from './list-functions.js';
import { numberFunctions } from './number-functions.js';
import { BINARY, UNARY } from './operators.js';
import { textFunctions } from './text-functions.js';
import {
  FunctionCall,
  type Callable,
  isTruthy,
  Mistake,
  type EvaluationContext,
  type Value,
} from './values.js';

export const builtInFunctions: ReadonlyMap<string, Callable> = new Map(
  [textFunctions, numberFunctions, listFunctions].flatMap((table) => Object.entries(table)),
);

export interface Evaluation extends EvaluationContext {
  operand(index: number): Value;
  /** Counts a new value against the limits. */
  made(value: Value): Value;
}

export type Compiled = (evaluation: Evaluation) => Value;

interface Vocabulary {
  readonly functions: ReadonlyMap<string, Callable>;
  /** If present, the only ones that may be called. */
  readonly allowed: readonly string[] | undefined;
  /** Refuses a level of nesting that passes the limit. */
  enter(depth: number): void;
}

const CONSTANTS: Readonly<Record<string, Value>> = { True: true, False: false, None: null };

// jsep drops parentheses, but `(-2) ** 2` must differ from `-2 ** 2`. So a group that starts with a
// sign is rewritten as a call of this name, which a user cannot write.
const GROUP = '$group';
const SIGNED_GROUP = /\((?=\s*[-+!])(?<![\w$)\].]\s*.)/g;
// jsep accepts `f(1 2)` as `f(1, 2)`. This finds such a missing comma.
const NO_COMMA = /[\w)\]]\s+(?:[\w$]|\.\d)|[)\]][\w$]|[\w)\]]\s*!(?!=)/;

function throwMistake(message: string, hint?: string): never {
  throw new Mistake(message, undefined, hint);
}

function findFunction(name: string, given: number, { functions, allowed }: Vocabulary): Callable {
  const found = functions.get(name);
  if (!found) {
    const names = allowed ?? [...functions.keys()];
    const meant =
      findNearestName(name, names) ??
      names.find((known) => name.toLowerCase().includes(known) && known.length > 2);
    const otherwise = names.length > 0 ? `use ${formatNameList(names, 'or', 80)}` : undefined;
    throwMistake(
      `there is no function \`${name}\``,
      meant === undefined ? otherwise : `did you mean \`${meant}\`?`,
    );
  }
  if (allowed && !allowed.includes(name)) {
    throwMistake(
      `the function \`${name}\` is not allowed`,
      'add it to `functions` in the project file',
    );
  }
  // A `Callable` is the least and the most arguments, and then the function.
  const [least, most] = found;
  if (given >= least && given <= most) {
    return found;
  }
  const wanted =
    given < least
      ? `at least ${formatCount(least, 'argument')}`
      : `at most ${formatCount(most, 'argument')}`;
  return throwMistake(
    `\`${name}\` takes ${wanted}, not ${given}`,
    'in `a.f(b)`, `a` is the first argument',
  );
}

function findOperator<T>(table: Readonly<Record<string, T>>, name: string): T {
  const found = Object.hasOwn(table, name) ? table[name] : undefined;
  return (
    found ??
    throwMistake(`there is no operator \`${name}\``, `use ${formatNameList(Object.keys(table))}`)
  );
}

function readLiteral({ value, raw }: jsep.Literal): Value {
  if (typeof value === 'number') {
    return /^\d+$/.test(raw) ? parseExactInteger(raw) : normalizeResult(value);
  }
  return typeof value === 'boolean' || value === null
    ? value
    : throwMistake(`\`${raw}\` is no value`);
}

function compileName({ name }: jsep.Identifier): Compiled {
  if (/^\$\d+$/.test(name)) {
    return (evaluation) => evaluation.operand(Number(name.slice(1)));
  }
  if (Object.hasOwn(CONSTANTS, name)) {
    return () => CONSTANTS[name] ?? null;
  }
  // The parser turned each `$` that the user wrote into `$_`, to tell it from an operand.
  const written = name.replaceAll('$_', '$');
  const hint = `for a key, write \`\${${written.replace('$', '')}}\`; for a string, put quotes around it; no shell command is run`;
  return throwMistake(`\`${written}\` is no value`, hint);
}

/** Compiles a part of the expression, one level deeper. */
type CompileChild = (child: jsep.Expression | null) => Compiled;

function compileBinary(node: jsep.BinaryExpression, compileChild: CompileChild): Compiled {
  const signed = node.left as jsep.CoreExpression;
  // jsep binds a sign more tightly than a power, but `-2 ** 2` is -4.
  if (node.operator === '**' && signed.type === 'UnaryExpression') {
    return compileChild({ ...signed, argument: { ...node, left: signed.argument } });
  }
  const operate = findOperator(BINARY, node.operator);
  const left = compileChild(node.left);
  const right = compileChild(node.right);
  const what = `each side of \`${node.operator}\``;
  // The right side is lazy, for `&&`, `||` and `??`. `what` names the operands in an error.
  return (run) => run.made(operate(left(run), () => right(run), what, run));
}

function compileMember(node: jsep.MemberExpression, compileChild: CompileChild): Compiled {
  const evaluateHolder = compileChild(node.object);
  const evaluateKey = node.computed
    ? compileChild(node.property)
    : (): Value => String(node.property.name);
  return (run) => {
    const holder = evaluateHolder(run);
    const key = evaluateKey(run);
    const item = holder === null && node.optional ? null : indexValue(holder, key);
    if (item !== undefined || node.optional) {
      return item ?? null;
    }
    const hint = '`get(whole, key, fallback)` allows for one that does not';
    // The key is passed apart from the message, since it may be secret.
    throw new Mistake('an index or key must exist', key, hint);
  };
}

/** `f(a, b)`, or `a.f(b)`, which means the same. */
function compileCall(
  node: jsep.CallExpression,
  compileChild: CompileChild,
  vocabulary: Vocabulary,
): Compiled {
  const callee = node.callee as jsep.CoreExpression;
  const isMethod = callee.type === 'MemberExpression' && !callee.computed;
  if (!isMethod && callee.type !== 'Identifier') {
    throwMistake('only a function can be called, by its name');
  }
  const name = String(isMethod ? callee.property.name : callee.name);
  if (name === GROUP) {
    return node.arguments.length === 1
      ? compileChild(node.arguments[0] ?? null)
      : throwMistake('it is not one expression', 'an operator may be missing');
  }
  if (name.startsWith('$')) {
    throwMistake('only a function can be called, by its name');
  }
  const given = isMethod ? [callee.object, ...node.arguments] : node.arguments;
  const [, , call] = findFunction(name, given.length, vocabulary);
  const args = given.map(compileChild);
  return (run) => {
    const values = args.map((argument) => argument(run));
    return run.made(call(new FunctionCall(name, values, run)));
  };
}

function compileTree(given: jsep.Expression | null, vocabulary: Vocabulary, depth = 1): Compiled {
  vocabulary.enter(depth);
  const node = (given ?? throwMistake('an array has a gap')) as jsep.CoreExpression;
  const compileChild: CompileChild = (child) => compileTree(child, vocabulary, depth + 1);
  switch (node.type) {
    case 'Literal': {
      const value = readLiteral(node);
      return () => value;
    }
    case 'Identifier':
      return compileName(node);
    case 'ArrayExpression': {
      const items = node.elements.map(compileChild);
      return (run) => run.made(items.map((item) => item(run)));
    }
    case 'UnaryExpression': {
      const operate = findOperator(UNARY, node.operator);
      const argument = compileChild(node.argument);
      return (run) => operate(argument(run));
    }
    case 'BinaryExpression':
      return compileBinary(node, compileChild);
    case 'ConditionalExpression': {
      const test = compileChild(node.test);
      const yes = compileChild(node.consequent);
      const no = compileChild(node.alternate);
      return (run) => (isTruthy(test(run)) ? yes(run) : no(run));
    }
    case 'MemberExpression':
      return compileMember(node, compileChild);
    case 'CallExpression':
      return compileCall(node, compileChild, vocabulary);
    default:
      return throwMistake(
        'it is not one expression',
        'an operator may be missing; no shell command is run',
      );
  }
}

/**
 * Reads an expression and checks all its names. It only parses with jsep, and changes none of
 * jsep's settings.
 */
export function compileExpression(code: string, vocabulary: Vocabulary): Compiled {
  const parse = loadPackage<typeof jsep>('jsep');
  let tree: jsep.Expression;
  try {
    tree = parse(code.replace(SIGNED_GROUP, () => `${GROUP}(`));
  } catch (thrown) {
    if (thrown instanceof RangeError) {
      vocabulary.enter(Infinity);
    }
    const { description = 'it cannot be read' } = thrown as { description?: string };
    throwMistake(
      description.replace(/^./, (first) => first.toLowerCase()).trim(),
      'to keep the text, write `\\$(`',
    );
  }
  const compiled = compileTree(tree, vocabulary);
  return NO_COMMA.test(code)
    ? throwMistake('two values have no comma or operator between them')
    : compiled;
}
