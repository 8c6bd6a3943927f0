import { Fields, itemsOf, mustBe } from '../../base/options/fields.js';
import { type Node, type Scalar, typedText } from '../../base/tree/node.js';
import { formatRuns, type Formatting, joinRuns, type Run } from './format-text.js';

export const CONDITION_KEYS = ['not', 'like'];

/** Whether a parameter's value meets a condition. */
export type Test = (value: string, formatting: Formatting) => boolean;

function equals(node: Scalar): Test {
  const { value: wanted, raw } = node;
  if (typeof wanted === 'string') {
    return (value, formatting) => value === joinRuns(formatRuns(wanted, node, formatting));
  }
  if (typeof wanted === 'boolean') {
    return (value) => value === raw || value.toLowerCase() === String(wanted);
  }
  return (value) => value === (raw ?? String(wanted));
}

/** Matches `*` and `?` one step at a time, which, unlike a regular expression, cannot take exponential time. */
export function isLike(value: string, runs: readonly Run[]): boolean {
  const chars = [...value];
  let reached = [true, ...chars.map(() => false)];
  for (const { text, typed } of runs) {
    for (const wanted of text) {
      const first = reached.indexOf(true);
      reached =
        typed && wanted === '*'
          ? reached.map((_, i) => first >= 0 && i >= first)
          : [
              false,
              ...chars.map(
                (char, i) => reached[i] === true && (char === wanted || (typed && wanted === '?')),
              ),
            ];
    }
  }
  return reached.at(-1) === true;
}

function like(node: Node): Test {
  if (node.kind !== 'scalar') {
    return mustBe(node, '`like`', 'a pattern, such as "eu-*"');
  }
  return (value, formatting) => isLike(value, formatRuns(typedText(node), node, formatting));
}

function anyOf(tests: readonly Test[]): Test {
  return (value, formatting) => tests.some((test) => test(value, formatting));
}

export function readCondition(node: Node, name: string): Test {
  const what = `the condition on \`${name}\``;
  if (node.kind === 'scalar') {
    return equals(node);
  }
  if (node.kind === 'list') {
    return anyOf(node.items.map((item) => readCondition(item, name)));
  }
  if (node.kind === 'tagged') {
    mustBe(node, what, 'a value', `for all values but one, write \`{not: …}\``);
  }
  const fields = new Fields(node, what, CONDITION_KEYS);
  const [not, patterns] = [fields.get('not'), fields.get('like')];
  if (!not && !patterns) {
    mustBe(node, what, 'a value, an array, `{not: …}` or `{like: …}`');
  }
  const isRefused = not && readCondition(not, name);
  const isAlike = patterns && anyOf(itemsOf(patterns).map(like));
  return (value, formatting) =>
    !isRefused?.(value, formatting) && (isAlike?.(value, formatting) ?? true);
}
