// Reads a parsed recipe file into entries. An entry selects `ingredients` (sources of values) and
// sub-`recipes`, and each of its other keys is a condition on a parameter. So `{env: prod,
// ingredients: prod.yml}` selects `prod.yml` when `env` is `prod`.
import { fail, mapAll } from '../../base/diagnostics/problem.js';
import { findNearestName } from '../../base/diagnostics/wording.js';
import { SettingFields, listSettingItems, failWrongSetting } from '../../base/options/fields.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { describeNode } from '../../base/tree/describe.js';
import { type Mapping, type Node, type Scalar, getWrittenText } from '../../base/tree/node.js';
import { formatRuns, type Formatting, joinRuns, type TextRun } from './format-text.js';

export const CONDITION_KEYS = ['not', 'like'];

/** Whether a parameter's value meets a condition. */
type ConditionTest = (value: string, formatting: Formatting) => boolean;

function testEquality(node: Scalar): ConditionTest {
  const { value: wanted, raw } = node;
  if (typeof wanted === 'string') {
    // The wanted value may hold placeholders such as `{region}`, which are filled in first.
    return (value, formatting) => value === joinRuns(formatRuns(wanted, node, formatting));
  }
  if (typeof wanted === 'boolean') {
    return (value) => value === raw || value.toLowerCase() === String(wanted);
  }
  return (value) => value === (raw ?? String(wanted));
}

/**
 * Matches `*` and `?` one step at a time, which, unlike a regular expression, cannot take
 * exponential time. The pattern comes in `runs`, and has wildcards only in those that are `typed`:
 * written in the recipe, and not filled in from a parameter.
 */
export function isLike(value: string, runs: readonly TextRun[]): boolean {
  const chars = [...value];
  // `reached[i]` says whether the pattern so far can match the first `i` characters.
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

function testPattern(node: Node): ConditionTest {
  if (node.kind !== 'scalar') {
    return failWrongSetting(node, '`like`', 'a pattern, such as "eu-*"');
  }
  return (value, formatting) => isLike(value, formatRuns(getWrittenText(node), node, formatting));
}

function testAny(tests: readonly ConditionTest[]): ConditionTest {
  return (value, formatting) => tests.some((test) => test(value, formatting));
}

/** Compiles the condition on a parameter: a value, an array of them, `{not: …}` or `{like: …}`. */
function readCondition(node: Node, name: string): ConditionTest {
  const what = `the condition on \`${name}\``;
  if (node.kind === 'scalar') {
    return testEquality(node);
  }
  if (node.kind === 'list') {
    return testAny(node.items.map((item) => readCondition(item, name)));
  }
  if (node.kind === 'tagged') {
    failWrongSetting(node, what, 'a value', `for all values but one, write \`{not: …}\``);
  }
  const fields = new SettingFields(node, what, CONDITION_KEYS);
  const [not, patterns] = [fields.get('not'), fields.get('like')];
  if (!not && !patterns) {
    failWrongSetting(node, what, 'a value, an array, `{not: …}` or `{like: …}`');
  }
  const isRefused = not && readCondition(not, name);
  const isAlike = patterns && testAny(listSettingItems(patterns).map(testPattern));
  return (value, formatting) =>
    !isRefused?.(value, formatting) && (isAlike?.(value, formatting) ?? true);
}

export interface RecipeCondition {
  readonly name: string;
  readonly node: Node;
  readonly test: ConditionTest;
}

export interface RecipeEntry {
  readonly node: Mapping;
  /**
   * The entry has `else`, so, as with `else if`, it applies only if nothing has matched since the
   * last entry without `else`, that one included.
   */
  readonly isElse: boolean;
  readonly conditions: readonly RecipeCondition[];
  readonly ingredients: readonly Node[];
  readonly recipes: readonly Node[];
}

// Every other key is a condition, so adding to these would break a parameter of that name.
export const ENTRY_KEYS = ['ingredients', 'recipes', 'else'];

/** Flattens nested arrays, which arise where a YAML alias of an array is used as an item. */
function flattenItems(node: Node | undefined): Node[] {
  return listSettingItems(node).flatMap((item) =>
    item.kind === 'list' ? flattenItems(item) : [item],
  );
}

function readEntry(node: Node): RecipeEntry {
  if (node.kind !== 'mapping') {
    const message = `an entry of a recipe must be an object, but it is ${describeNode(node)}`;
    return fail('bad-recipe', message, node, 'name a file as `- ingredients: base.yml`');
  }
  const { entries } = node;
  const elseValue = entries.get('else');
  if (elseValue && elseValue.kind !== 'scalar') {
    fail(
      'bad-recipe',
      '`else` takes no value',
      elseValue,
      'indent the keys of this entry as far as `else` itself',
    );
  }
  const others = [...entries].filter(([name]) => !ENTRY_KEYS.includes(name));
  if (!entries.has('ingredients') && !entries.has('recipes')) {
    // Such an entry selects nothing, so a key that is nearly a reserved one can only be a typing
    // mistake.
    for (const [name, value] of others) {
      const meant = findNearestName(name, ['ingredients', 'recipes']);
      if (meant) {
        fail(
          'bad-recipe',
          `this entry selects nothing`,
          getKeyPlace(value),
          `did you mean \`${meant}\`?`,
        );
      }
    }
  }
  return {
    node,
    isElse: elseValue !== undefined,
    conditions: others.map(([name, value]) => ({
      name,
      node: value,
      test: readCondition(value, name),
    })),
    ingredients: flattenItems(entries.get('ingredients')),
    recipes: flattenItems(entries.get('recipes')),
  };
}

export function readRecipe(node: Node): RecipeEntry[] {
  if (node.kind === 'list') {
    // `mapAll` goes on after a bad entry, and throws all the problems together.
    return mapAll(node.items, readEntry);
  }
  const message = `a recipe must be an array of entries, but it is ${describeNode(node)}`;
  // TOML has no list at the top, so there the entries stand under one key: `[[entry]]`.
  const only =
    node.kind === 'mapping' && node.entries.size === 1 ? [...node.entries.values()][0] : undefined;
  if (
    node.source.format === 'toml' &&
    only?.kind === 'list' &&
    only.items.every(({ kind }) => kind === 'mapping')
  ) {
    return mapAll(only.items, readEntry);
  }
  const isData = node.kind === 'mapping' && !ENTRY_KEYS.some((key) => node.entries.has(key));
  const otherwise = isData ? '; a file of values is an ingredient, or an input of `bake -i`' : '';
  return fail(
    'bad-recipe',
    message,
    node,
    `start each entry with \`- \`, as in \`- ingredients: base.yml\`${otherwise}`,
  );
}
