import {
  attempt,
  fail,
  Failure,
  ignore,
  mapAll,
  type Report,
} from '../../base/diagnostics/problem.js';
import type { Given, Target } from '../../stages/project/project.js';
import type { Ingredient, Only } from '../../stages/recipe/ingredient.js';
import { type Entry, readRecipe } from '../../stages/recipe/read-recipe.js';
import { Selector, type Step } from '../../stages/recipe/selector.js';
import { nearestKeys } from '../../stages/references/missing-key.js';
import { readPublicNames } from '../../stages/sources/other-tools/dotenv/dotenv.js';
import type { Layer } from '../../stages/sources/source.js';
import { literal, mapping } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { Fields } from '../../base/options/fields.js';
import { remember } from '../../base/tree/memo.js';
import type { Node } from '../../base/tree/node.js';
import { LAYER_OPTIONS, type LayerOptions } from '../../base/options/options.js';
import type { Params } from '../../base/tree/params.js';
import { nodeAt } from '../../base/tree/walk.js';
import type { UnlistedNames } from './dotenv-names.js';
import { prepareLayer, type ReadyLayer } from './prepare-layer.js';
import { type Outcome, replayed } from '../../base/diagnostics/replay.js';
import type { Reading, Session } from '../session.js';

// A recipe lists entries. Each has conditions on the parameters, and names ingredients: files or
// other sources. Reading an ingredient gives layers, which are trees to be mixed. Results are
// cached, and `replayed` reports a cached result's problems again for each variant that uses it.

function toFileIngredient({ value: path, at }: Given<string>): Ingredient {
  const value = literal(path, at);
  const fields = new Fields(mapping(new Map([['file', value]]), at), 'a recipe');
  return { kind: 'file', value, fields, options: {}, optional: true, glob: undefined };
}

/** Selects, reads and prepares the layers of one target. Each ingredient is read only once. */
export class LayerReader {
  /** The target's defaults for how a layer is mixed. */
  readonly options: LayerOptions;
  readonly #session: Session;
  readonly #reading: Reading;
  readonly #selector: Selector;
  readonly #recipe: Ingredient | Node;
  readonly #recipes = new WeakMap<Ingredient, Outcome<Node[]>>();
  readonly #recipesRead = new Set<Node>();
  #layers = new WeakMap<Ingredient, Outcome<ReadyLayer[]>>();
  readonly #prepared = new WeakMap<
    Ingredient,
    WeakMap<Layer['tree'], Outcome<ReadyLayer | undefined>>
  >();

  constructor(session: Session, { recipe, options }: Target, reading: Reading) {
    this.options = Object.fromEntries(
      Object.entries(options).filter(([name]) => name in LAYER_OPTIONS),
    );
    this.#session = session;
    this.#reading = {
      ...reading,
      yaml: options.yaml,
      emptyVariables: options.emptyVariables,
      isLayer: true,
    };
    this.#recipe = 'kind' in recipe ? recipe : toFileIngredient(recipe);
    this.#selector = new Selector({
      host: session.host,
      kinds: session.extensions.sources,
      strict: options.strict ?? true,
      load: (sub, report) => this.#load(sub, report),
    });
  }

  /**
   * The recipe entries that these parameters reach. `admitted` are the `only` values to include.
   * Fails if a reached entry has an error.
   */
  select(params: Params, report: Report, admitted: readonly Only[] = []): Step[] {
    const recipes = 'fields' in this.#recipe ? this.#load(this.#recipe, report) : [this.#recipe];
    let hasFailed = false;
    const noting: Report = (problem) => {
      hasFailed ||= problem.severity === 'error';
      report(problem);
    };
    const steps = this.#selector.select(recipes, params, noting, admitted);
    if (hasFailed) {
      throw new Failure([]);
    }
    return steps;
  }

  /** The entries of each recipe and sub-recipe that `select` has come to so far. */
  recipesRead(): Entry[][] {
    const recipes = 'fields' in this.#recipe ? [] : [this.#recipe];
    return [...recipes, ...this.#recipesRead].map(
      (recipe) => attempt(ignore, () => readRecipe(recipe)) ?? [],
    );
  }

  isSecret({ kind }: Ingredient): boolean {
    return this.#session.extensions.sources.get(kind)?.secret ?? false;
  }

  /**
   * Whether a build reads an ingredient. It skips secret sources, but reports their mistakes that
   * need no reading.
   */
  isForBuild(ingredient: Ingredient, report: Report): boolean {
    const source = this.#session.extensions.sources.get(ingredient.kind);
    if (source?.check) {
      const context = this.#session.contextFor(ingredient, this.#reading, report);
      attempt(report, () => source.check?.(ingredient, context));
    }
    return !this.isSecret(ingredient);
  }

  read(ingredient: Ingredient, report: Report): ReadyLayer[] {
    return replayed(this.#layers, ingredient, report, (own) => {
      const { language } = this.#session;
      const preparation = {
        language,
        options: this.options,
        ingredient,
        secret: this.isSecret(ingredient),
      };
      const prepared = remember(this.#prepared, ingredient, () => new WeakMap());
      const layers = this.#session.read(ingredient, this.#reading, own);
      const ready = mapAll(layers, (layer) =>
        replayed(prepared, layer.tree, own, (r) => prepareLayer(layer, preparation, r)),
      );
      const found = ready.filter((layer) => layer !== undefined);
      if (found.length === 0 && layers[0] && !ingredient.optional) {
        this.#failFrom(ingredient, layers[0]);
      }
      return found;
    });
  }

  /** The layer that takes public names from their variables, as if the ingredient listed them. */
  readUnlisted({ ingredient, names }: UnlistedNames, report: Report): ReadyLayer | undefined {
    const context = this.#session.contextFor(ingredient, this.#reading, report);
    const preparation = { language: this.#session.language, options: this.options, ingredient };
    return prepareLayer(readPublicNames(names, context), preparation, report);
  }

  /**
   * Forgets the layers, for a watch. An unchanged file gives the same nodes again, so its prepared
   * layer is reused.
   */
  refresh(): void {
    this.#layers = new WeakMap();
  }

  /** The schema that an ingredient's source keeps beside its files. */
  findSchema(ingredient: Ingredient, report: Report): Given<string> | undefined {
    const source = this.#session.extensions.sources.get(ingredient.kind);
    const value = source?.findSchema?.(
      ingredient,
      this.#session.contextFor(ingredient, this.#reading, report),
    );
    return value === undefined ? undefined : { value, at: ingredient.value };
  }

  #load(recipe: Ingredient, report: Report): Node[] {
    return replayed(this.#recipes, recipe, report, (own) => {
      const { host, project } = this.#session;
      const layers = this.#session.read(recipe, {}, own);
      const path =
        recipe === this.#recipe && recipe.value.kind === 'scalar'
          ? String(recipe.value.value)
          : undefined;
      if (path !== undefined && layers.length === 0 && !host.inputs.hasFile(path)) {
        const hint = project.file
          ? undefined
          : 'run `prebake init` to start a project, or name its file with `-c`';
        host.missing(path, recipe.value.start < 0 ? undefined : recipe.value, hint);
      }
      const trees = layers.flatMap(({ tree }) => (typeof tree === 'function' ? [] : [tree]));
      trees.forEach((tree) => this.#recipesRead.add(tree));
      return trees;
    });
  }

  #failFrom({ fields }: Ingredient, { tree }: Layer): never {
    const path = fields.path('from') ?? [];
    const root = typeof tree === 'function' ? undefined : tree;
    const hint = nearestKeys(path, (parent) => nodeAt(root, parent));
    fail(
      'bad-source',
      `${root?.source.name} has no ${describePath(path)}`,
      fields.get('from'),
      hint,
    );
  }
}
