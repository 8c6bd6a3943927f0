import { fail, mapAll } from '../../base/diagnostics/problem.js';
import { nearest } from '../../base/diagnostics/wording.js';
import { keyPlace } from '../../base/tree/build.js';
import { describe } from '../../base/tree/describe.js';
import { itemsOf } from '../../base/options/fields.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import { readCondition, type Test } from './conditions.js';

export interface Condition {
  readonly name: string;
  readonly node: Node;
  readonly test: Test;
}

export interface Entry {
  readonly node: Mapping;
  readonly isElse: boolean;
  readonly conditions: readonly Condition[];
  readonly ingredients: readonly Node[];
  readonly recipes: readonly Node[];
}

// No release may add to these: every other key is a condition.
export const ENTRY_KEYS = ['ingredients', 'recipes', 'else'];

/** An alias of a list may stand among the items. */
function flatItemsOf(node: Node | undefined): Node[] {
  return itemsOf(node).flatMap((item) => (item.kind === 'list' ? flatItemsOf(item) : [item]));
}

function readEntry(node: Node): Entry {
  if (node.kind !== 'mapping') {
    const message = `an entry of a recipe must be an object, but it is ${describe(node)}`;
    return fail('bad-recipe', message, node, 'name a file as `- ingredients: base.yml`');
  }
  const { entries } = node;
  const link = entries.get('else');
  if (link && link.kind !== 'scalar') {
    fail(
      'bad-recipe',
      '`else` takes no value',
      link,
      'indent the keys of this entry as far as `else` itself',
    );
  }
  const others = [...entries].filter(([name]) => !ENTRY_KEYS.includes(name));
  if (!entries.has('ingredients') && !entries.has('recipes')) {
    // Such an entry selects nothing, so a key that is nearly a reserved one can only be a typing mistake.
    for (const [name, value] of others) {
      const meant = nearest(name, ['ingredients', 'recipes']);
      if (meant) {
        fail(
          'bad-recipe',
          `this entry selects nothing`,
          keyPlace(value),
          `did you mean \`${meant}\`?`,
        );
      }
    }
  }
  return {
    node,
    isElse: link !== undefined,
    conditions: others.map(([name, value]) => ({
      name,
      node: value,
      test: readCondition(value, name),
    })),
    ingredients: flatItemsOf(entries.get('ingredients')),
    recipes: flatItemsOf(entries.get('recipes')),
  };
}

export function readRecipe(node: Node): Entry[] {
  if (node.kind === 'list') {
    return mapAll(node.items, readEntry);
  }
  const message = `a recipe must be an array of entries, but it is ${describe(node)}`;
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
