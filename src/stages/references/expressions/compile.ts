import type jsep from 'jsep';
import { count, listOf, nearest } from '../../../base/diagnostics/wording.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { checked, parseInteger } from './arithmetic.js';
import { Call, type Callable, type Run } from './call.js';
import { itemOf } from './list-functions.js';
import { BINARY, UNARY } from './operators.js';
import { holds, Mistake, type Value } from './values.js';

export interface Evaluation extends Run {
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

// jsep forgets parentheses. Those around a sign matter to `**`, so they are made a call, by a name that nobody can type.
const GROUP = '$group';
const SIGNED_GROUP = /\((?=\s*[-+!])(?<![\w$)\].]\s*.)/g;
// jsep lets a space stand for a comma.
const NO_COMMA = /[\w)\]]\s+(?:[\w$]|\.\d)|[)\]][\w$]|[\w)\]]\s*!(?!=)/;

function refuse(message: string, hint?: string): never {
  throw new Mistake(message, undefined, hint);
}

function functionOf(name: string, given: number, { functions, allowed }: Vocabulary): Callable {
  const found = functions.get(name);
  if (!found) {
    const names = allowed ?? [...functions.keys()];
    const meant =
      nearest(name, names) ??
      names.find((known) => name.toLowerCase().includes(known) && known.length > 2);
    const otherwise = names.length > 0 ? `use ${listOf(names, 'or', 80)}` : undefined;
    refuse(
      `there is no function \`${name}\``,
      meant === undefined ? otherwise : `did you mean \`${meant}\`?`,
    );
  }
  if (allowed && !allowed.includes(name)) {
    refuse(`the function \`${name}\` is not allowed`, 'add it to `functions` in the project file');
  }
  const [least, most] = found;
  if (given >= least && given <= most) {
    return found;
  }
  const wanted =
    given < least ? `at least ${count(least, 'argument')}` : `at most ${count(most, 'argument')}`;
  return refuse(
    `\`${name}\` takes ${wanted}, not ${given}`,
    'in `a.f(b)`, `a` is the first argument',
  );
}

function operatorOf<T>(table: Readonly<Record<string, T>>, name: string): T {
  const found = Object.hasOwn(table, name) ? table[name] : undefined;
  return found ?? refuse(`there is no operator \`${name}\``, `use ${listOf(Object.keys(table))}`);
}

function constantOf({ value, raw }: jsep.Literal): Value {
  if (typeof value === 'number') {
    return /^\d+$/.test(raw) ? parseInteger(raw) : checked(value);
  }
  return typeof value === 'boolean' || value === null ? value : refuse(`\`${raw}\` is no value`);
}

function compileName({ name }: jsep.Identifier): Compiled {
  if (/^\$\d+$/.test(name)) {
    return (evaluation) => evaluation.operand(Number(name.slice(1)));
  }
  if (Object.hasOwn(CONSTANTS, name)) {
    return () => CONSTANTS[name] ?? null;
  }
  const typed = name.replaceAll('$_', '$');
  const hint = `for a key, write \`\${${typed.replace('$', '')}}\`; for a string, put quotes around it; no shell command is run`;
  return refuse(`\`${typed}\` is no value`, hint);
}

/** Compiles a part of the expression, one level deeper. */
type Below = (child: jsep.Expression | null) => Compiled;

function compileBinary(node: jsep.BinaryExpression, below: Below): Compiled {
  const signed = node.left as jsep.CoreExpression;
  // jsep binds a sign more tightly than a power, but `-2 ** 2` is -4.
  if (node.operator === '**' && signed.type === 'UnaryExpression') {
    return below({ ...signed, argument: { ...node, left: signed.argument } });
  }
  const operate = operatorOf(BINARY, node.operator);
  const left = below(node.left);
  const right = below(node.right);
  const what = `each side of \`${node.operator}\``;
  return (run) => run.made(operate(left(run), () => right(run), what, run));
}

function compileMember(node: jsep.MemberExpression, below: Below): Compiled {
  const holderOf = below(node.object);
  const keyOf = node.computed ? below(node.property) : (): Value => String(node.property.name);
  return (run) => {
    const holder = holderOf(run);
    const key = keyOf(run);
    const item = holder === null && node.optional ? null : itemOf(holder, key);
    if (item !== undefined || node.optional) {
      return item ?? null;
    }
    const hint = '`get(whole, key, fallback)` allows for one that does not';
    throw new Mistake('an index or key must exist', key, hint);
  };
}

/** `f(a, b)`, or `a.f(b)`, which means the same. */
function compileCall(node: jsep.CallExpression, below: Below, vocabulary: Vocabulary): Compiled {
  const callee = node.callee as jsep.CoreExpression;
  const isMethod = callee.type === 'MemberExpression' && !callee.computed;
  if (!isMethod && callee.type !== 'Identifier') {
    refuse('only a function can be called, by its name');
  }
  const name = String(isMethod ? callee.property.name : callee.name);
  if (name === GROUP) {
    return node.arguments.length === 1
      ? below(node.arguments[0] ?? null)
      : refuse('it is not one expression', 'an operator may be missing');
  }
  if (name.startsWith('$')) {
    refuse('only a function can be called, by its name');
  }
  const given = isMethod ? [callee.object, ...node.arguments] : node.arguments;
  const [, , call] = functionOf(name, given.length, vocabulary);
  const args = given.map(below);
  return (run) => {
    const values = args.map((argument) => argument(run));
    return run.made(call(new Call(name, values, run)));
  };
}

function compileTree(given: jsep.Expression | null, vocabulary: Vocabulary, depth = 1): Compiled {
  vocabulary.enter(depth);
  const node = (given ?? refuse('an array has a gap')) as jsep.CoreExpression;
  const below: Below = (child) => compileTree(child, vocabulary, depth + 1);
  switch (node.type) {
    case 'Literal': {
      const value = constantOf(node);
      return () => value;
    }
    case 'Identifier':
      return compileName(node);
    case 'ArrayExpression': {
      const items = node.elements.map(below);
      return (run) => run.made(items.map((item) => item(run)));
    }
    case 'UnaryExpression': {
      const operate = operatorOf(UNARY, node.operator);
      const argument = below(node.argument);
      return (run) => operate(argument(run));
    }
    case 'BinaryExpression':
      return compileBinary(node, below);
    case 'ConditionalExpression': {
      const test = below(node.test);
      const yes = below(node.consequent);
      const no = below(node.alternate);
      return (run) => (holds(test(run)) ? yes(run) : no(run));
    }
    case 'MemberExpression':
      return compileMember(node, below);
    case 'CallExpression':
      return compileCall(node, below, vocabulary);
    default:
      return refuse(
        'it is not one expression',
        'an operator may be missing; no shell command is run',
      );
  }
}

/** Reads an expression and checks all its names. It only parses with jsep, and changes none of jsep's settings. */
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
    refuse(
      description.replace(/^./, (first) => first.toLowerCase()).trim(),
      'to keep the text, write `\\$(`',
    );
  }
  const compiled = compileTree(tree, vocabulary);
  return NO_COMMA.test(code)
    ? refuse('two values have no comma or operator between them')
    : compiled;
}
