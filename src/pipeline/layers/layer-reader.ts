import {
  tryStep,
  fail,
  Failure,
  ignore,
  mapAll,
  type Report,
} from '../../base/diagnostics/problem.js';
import type { PlacedSetting, Target } from '../../stages/project/project.js';
import type { SelectedIngredient, Only } from '../../stages/recipe/ingredient.js';
import { type RecipeEntry, readRecipe } from '../../stages/recipe/read-recipe.js';
import { Selector, type RecipeStep } from '../../stages/recipe/selector.js';
import { suggestNearestKeys } from '../../stages/references/missing-key.js';
import { readPublicNames } from '../../stages/sources/other-tools/dotenv/dotenv.js';
import type { Layer } from '../../stages/sources/source.js';
import { literal, mapping } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { SettingFields } from '../../base/options/fields.js';
import { getOrCreate, runOnceAndReplay, type StepOutcome } from '../../base/tree/memo.js';
import type { Node } from '../../base/tree/node.js';
import { LAYER_OPTIONS, type LayerOptions } from '../../base/options/options.js';
import type { Params } from '../../base/tree/params.js';
import { findNode } from '../../base/tree/walk.js';
import type { UnlistedNames } from './dotenv-names.js';
import { prepareLayer, type ReadyLayer } from './prepare-layer.js';
import type { ReadSettings, Session } from '../session.js';

// A recipe lists entries. Each has conditions on the parameters, and names ingredients: files or
// other sources. Reading an ingredient gives layers, which are trees to be mixed.
// `runOnceAndReplay` caches each result, and reports its problems again for each variant (choice of
// parameters) that uses it.

/** Makes the recipe's path an ingredient. It is optional so that `#load` can word the error. */
function toFileIngredient({ value: path, at }: PlacedSetting<string>): SelectedIngredient {
  const value = literal(path, at);
  const fields = new SettingFields(mapping(new Map([['file', value]]), at), 'a recipe');
  return { kind: 'file', value, fields, options: {}, optional: true, glob: undefined };
}

/** Selects, reads and prepares the layers of one target. Each ingredient is read only once. */
export class LayerReader {
  /** The target's defaults for how a layer is mixed. */
  readonly options: LayerOptions;
  readonly #session: Session;
  readonly #reading: ReadSettings;
  readonly #selector: Selector;
  /** The recipe's file, or the recipe itself if it is written in the project file. */
  readonly #recipe: SelectedIngredient | Node;
  readonly #recipes = new WeakMap<SelectedIngredient, StepOutcome<Node[]>>();
  readonly #recipesRead = new Set<Node>();
  #layers = new WeakMap<SelectedIngredient, StepOutcome<ReadyLayer[]>>();
  /** Prepared layers by the tree that was read. Unlike `#layers`, it outlasts `refresh`. */
  readonly #prepared = new WeakMap<
    SelectedIngredient,
    WeakMap<Layer['tree'], StepOutcome<ReadyLayer | undefined>>
  >();

  constructor(session: Session, { recipe, options }: Target, reading: ReadSettings) {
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
   * The recipe entries that these parameters reach. An ingredient with `only: local` or `only:
   * build` is left out, unless that value is `admitted`. Fails if a reached entry has an error.
   */
  select(params: Params, report: Report, admitted: readonly Only[] = []): RecipeStep[] {
    const recipes = 'fields' in this.#recipe ? this.#load(this.#recipe, report) : [this.#recipe];
    let hasFailed = false;
    const noting: Report = (problem) => {
      hasFailed ||= problem.severity === 'error';
      report(problem);
    };
    const steps = this.#selector.select(recipes, params, noting, admitted);
    if (hasFailed) {
      // It holds no problems, since they are reported already.
      throw new Failure([]);
    }
    return steps;
  }

  /** The entries of each recipe and sub-recipe that `select` has come to so far. */
  recipesRead(): RecipeEntry[][] {
    const recipes = 'fields' in this.#recipe ? [] : [this.#recipe];
    return [...recipes, ...this.#recipesRead].map(
      (recipe) => tryStep(ignore, () => readRecipe(recipe)) ?? [],
    );
  }

  isSecret({ kind }: SelectedIngredient): boolean {
    return this.#session.extensions.sources.get(kind)?.secret ?? false;
  }

  /**
   * Whether a build reads an ingredient. It skips secret sources, but reports their mistakes that
   * need no reading.
   */
  isForBuild(ingredient: SelectedIngredient, report: Report): boolean {
    const source = this.#session.extensions.sources.get(ingredient.kind);
    if (source?.check) {
      const context = this.#session.contextFor(ingredient, this.#reading, report);
      tryStep(report, () => source.check?.(ingredient, context));
    }
    return !this.isSecret(ingredient);
  }

  /** An ingredient's layers, ready to mix. `own` is the report whose problems are cached. */
  read(ingredient: SelectedIngredient, report: Report): ReadyLayer[] {
    return runOnceAndReplay(this.#layers, ingredient, report, (own) => {
      const { language } = this.#session;
      const preparation = {
        language,
        options: this.options,
        ingredient,
        secret: this.isSecret(ingredient),
      };
      const prepared = getOrCreate(this.#prepared, ingredient, () => new WeakMap());
      const layers = this.#session.read(ingredient, this.#reading, own);
      const ready = mapAll(layers, (layer) =>
        runOnceAndReplay(prepared, layer.tree, own, (r) => prepareLayer(layer, preparation, r)),
      );
      // `undefined` is a layer with nothing at the ingredient's `from`, the path of the part to
      // take.
      const found = ready.filter((layer) => layer !== undefined);
      if (found.length === 0 && layers[0] && !ingredient.optional) {
        this.#failFrom(ingredient, layers[0]);
      }
      return found;
    });
  }

  /**
   * A layer of the environment variables `names`, such as `VITE_API`, which have the public prefix
   * of a `.env` ingredient but are not listed in its file.
   */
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
  findSchema(ingredient: SelectedIngredient, report: Report): PlacedSetting<string> | undefined {
    const source = this.#session.extensions.sources.get(ingredient.kind);
    const value = source?.findSchema?.(
      ingredient,
      this.#session.contextFor(ingredient, this.#reading, report),
    );
    return value === undefined ? undefined : { value, at: ingredient.value };
  }

  /** Reads a recipe, or one that it includes, into trees. Fails if the target's own is missing. */
  #load(recipe: SelectedIngredient, report: Report): Node[] {
    return runOnceAndReplay(this.#recipes, recipe, report, (own) => {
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
      // A `tree` that is a function needs the configuration mixed so far, so it is no recipe.
      const trees = layers.flatMap(({ tree }) => (typeof tree === 'function' ? [] : [tree]));
      trees.forEach((tree) => this.#recipesRead.add(tree));
      return trees;
    });
  }

  #failFrom({ fields }: SelectedIngredient, { tree }: Layer): never {
    const path = fields.path('from') ?? [];
    const root = typeof tree === 'function' ? undefined : tree;
    const hint = suggestNearestKeys(path, (parent) => findNode(root, parent));
    fail(
      'bad-source',
      `${root?.source.name} has no ${describePath(path)}`,
      fields.get('from'),
      hint,
    );
  }
}
