// Reads one item of a recipe's `ingredients`: a path such as `{env}.yml`, or an object such as
// `{file: a.yml, optional: true}`. It is checked once, and then filled in for each variant.
//
// An ingredient is one source of values, and a recipe the file that lists them. A variant is one
// set of parameters, such as `env=prod`.
import { fail } from '../../base/diagnostics/problem.js';
import { formatNameList, findNearestName } from '../../base/diagnostics/wording.js';
import { isUrl } from '../../base/host/locations.js';
import { SettingFields, failWrongSetting } from '../../base/options/fields.js';
import { LAYER_OPTIONS, readOptions } from '../../base/options/options.js';
import { getKeyPlace, literal, mapping } from '../../base/tree/build.js';
import { getOrCreate } from '../../base/tree/memo.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import { mapChildren } from '../../base/tree/walk.js';
import { formatRuns, type Formatting, joinRuns, type TextRun } from './format-text.js';
import { type SelectedIngredient, type IngredientKind, type Only, ONLY } from './ingredient.js';

/** The options that every kind of ingredient takes. */
export const COMMON_OPTIONS = [
  'optional',
  'only',
  'format',
  'encoding',
  'document',
  'from',
  'at',
  ...Object.keys(LAYER_OPTIONS),
];

/** Each kind of source by its key, such as `file` or `env`, with the names of its own `options`. */
type Kinds = ReadonlyMap<string, IngredientKind>;

/**
 * The one key of an ingredient that names its kind, such as `file`. A key that is also an option of
 * another kind in the same ingredient does not count: if the kind `a` has an option `b`, `{a: …, b:
 * …}` is an `a`.
 */
function findKind(node: Mapping, kinds: Kinds): string {
  const present = [...node.entries.keys()].filter((key) => kinds.has(key));
  const [kind, other] = present.filter(
    (key) => !present.some((owner) => kinds.get(owner)?.options?.includes(key)),
  );
  if (kind !== undefined && other === undefined) {
    return kind;
  }
  if (kind !== undefined) {
    fail(
      'bad-recipe',
      `an ingredient has one kind, but this has ${formatNameList(present, 'and')}`,
      node,
      'make it two',
    );
  }
  for (const [key, value] of node.entries) {
    const meant = COMMON_OPTIONS.includes(key) ? undefined : findNearestName(key, kinds.keys());
    if (meant) {
      fail(
        'unknown-option',
        `an ingredient has no \`${key}\``,
        getKeyPlace(value),
        `did you mean \`${meant}\`?`,
      );
    }
  }
  return fail(
    'bad-recipe',
    'this ingredient has no kind',
    node,
    `give it one of ${formatNameList(kinds.keys())}`,
  );
}

/** An ingredient as it is written, before it is formatted for a variant. */
export class IngredientPattern {
  /** `local` or `build`, if the ingredient is to stay out of the committed output. */
  readonly only: Only | undefined;
  readonly #kind: string;
  readonly #node: Mapping;
  /** The strings that may hold placeholders, by their nodes. */
  readonly #texts = new Map<Node, string>();
  /** The results by their filled-in strings, so that variants share one object. */
  readonly #made = new Map<string, SelectedIngredient>();

  constructor(node: Node, kinds: Kinds) {
    if (
      node.kind !== 'mapping' &&
      (node.kind !== 'scalar' || node.value === null || node.value === '')
    ) {
      failWrongSetting(node, 'an ingredient', 'a path or an object');
    }
    this.#node = node.kind === 'mapping' ? node : mapping(new Map([['file', node]]), node);
    this.#kind = findKind(this.#node, kinds);
    // A `verbatim` kind's value is data, in which `{name}` is not filled in.
    const { options = [], verbatim = false } = kinds.get(this.#kind) ?? {};
    // This fails for a key that is not in the list. The second argument names the object in errors.
    const fields = new SettingFields(this.#node, `a \`${this.#kind}\` ingredient`, [
      this.#kind,
      ...options,
      ...COMMON_OPTIONS,
    ]);
    if (!fields.get(this.#kind) && !verbatim) {
      // `- {env}` is valid YAML: a mapping with one empty key.
      fail(
        'bad-recipe',
        `\`${this.#kind}\` has no value`,
        node,
        'give it one, or quote a path that starts with `{`',
      );
    }
    // A plugin's source may have an option of this name.
    this.only = options.includes('only') ? undefined : fields.choice('only', ONLY);
    const collect = (child: Node): Node => {
      if (child.kind === 'scalar' && typeof child.value === 'string') {
        this.#texts.set(child, child.value);
      }
      return mapChildren(child, collect);
    };
    for (const [key, child] of this.#node.entries) {
      if (!verbatim || key !== this.#kind) {
        collect(child);
      }
    }
  }

  /**
   * Fills in the placeholders for a variant. `inherited` is the `only` of the enclosing sub-recipe.
   */
  format(formatting: Formatting, inherited?: Only): SelectedIngredient {
    const only = this.only ?? inherited;
    const runs = new Map<Node, TextRun[]>();
    let key = only ?? '';
    for (const [node, text] of this.#texts) {
      // Splits the string into runs, its own text and each placeholder's value: `{env}.yml` gives
      // `prod` and `.yml`. `formatting` has the variant's parameters.
      const own = formatRuns(text, node, formatting);
      runs.set(node, own);
      for (const run of own) {
        key += `${run.text}\0`;
      }
    }
    return getOrCreate(this.#made, key, () => ({ ...this.#make(runs), only }));
  }

  #make(runs: ReadonlyMap<Node, TextRun[]>): SelectedIngredient {
    const fill = (node: Node): Node => {
      const own = runs.get(node);
      return own && own.length > 1 ? literal(joinRuns(own), node) : mapChildren(node, fill);
    };
    const fields = new SettingFields(mapChildren(this.#node, fill), 'an ingredient');
    const own = runs.get(this.#node.entries.get(this.#kind) ?? this.#node);
    // A run is `typed` if the recipe itself has its text. So a `*`
    // in a parameter's value makes no glob.
    const isGlob =
      own?.some(({ text, typed }) => typed && /[*?]/.test(text)) && !isUrl(joinRuns(own));
    return {
      kind: this.#kind,
      value: fields.node.entries.get(this.#kind) ?? fields.node,
      fields,
      options: readOptions(fields, LAYER_OPTIONS),
      optional: fields.bool('optional') ?? false,
      glob: isGlob ? own : undefined,
    };
  }
}
