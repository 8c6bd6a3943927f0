// Turns the options of one library call (`bake`, `openSettings`, ...) into what the pipeline needs:
// a session, a target, and trees for the values that the caller passed.
//
// A session holds the file access, plugins and log of one run. A target is one configuration: a
// recipe, which lists the ingredients (files and other sources), and the options for merging them.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Host } from '../../base/host/host.js';
import type { Target } from '../../stages/project/project.js';
import { readSettings, SHARED_KEYS } from '../../stages/project/read-project.js';
import { BAKE_KEYS, buildTarget } from '../../stages/project/read-target.js';
import { SettingFields } from '../../base/options/fields.js';
import type { Node } from '../../base/tree/node.js';
import { fromValue } from '../../base/tree/value.js';
import type { Log } from '../../base/diagnostics/log.js';
import { createInlinePlace } from '../../stages/recipe/ingredient.js';
import { EXTENSION_KEYS } from '../../pipeline/plugins/entries.js';
import { loadExtensions } from '../../pipeline/plugins/extensions.js';
import { Session } from '../../pipeline/session.js';
import type { BakeOptions } from '../../pipeline/types.js';
import { SettingsSource } from './settings-source.js';

/** The options that are used directly, and are not validated as a project file's settings are. */
const NOT_DATA = ['home', 'variables', 'argv', 'plugins', 'onWarning', ...EXTENSION_KEYS];

/** One call of the library. It acts as a project of its own, and reads no project file. */
export class LibraryCall {
  readonly session: Session;
  readonly args: readonly string[];
  readonly #fields: SettingFields;
  readonly #settings: SettingsSource;

  constructor(options: BakeOptions, log: Log) {
    const { home = '.', variables: env, argv = process.argv.slice(2), plugins = [] } = options;
    const root = resolve(
      home instanceof URL || home.startsWith('file:') ? fileURLToPath(home) : home,
    );
    const host = new Host({ root, env });
    // The place that errors in the options point at. Relative paths in them start at `root`.
    const at = createInlinePlace(root, 'the options');
    // As an array, `functions` is a setting like those of a project file. As an object, it holds
    // code.
    const isData = ([key, value]: [string, unknown]): boolean =>
      !NOT_DATA.includes(key) || (key === 'functions' && Array.isArray(value));
    const data = Object.fromEntries(Object.entries(options).filter(isData));
    this.#fields = new SettingFields(fromValue(data, at), 'the options', [
      ...BAKE_KEYS,
      ...SHARED_KEYS,
      ...NOT_DATA,
    ]);
    // Extensions that are given directly as options act as one last plugin.
    const own = Object.entries(options).filter(
      (entry) => EXTENSION_KEYS.includes(entry[0]) && !isData(entry),
    );
    const project = readSettings(this.#fields, root);
    const extensions = loadExtensions(project, host, [
      ...[plugins].flat().map((value, i) => ({ value, title: `plugin ${i + 1}`, at })),
      { value: Object.fromEntries(own), title: 'the options', at },
    ]);
    // A `Settings`, which `openSettings` returns, may itself be an ingredient. `asData` replaces it
    // by `{ settings: <index> }`, and adds to `sources` the kind that looks the index up.
    this.#settings = new SettingsSource(extensions.sources);
    const { sources } = this.#settings;
    this.session = new Session({ host, project, extensions: { ...extensions, sources }, log });
    this.args = argv;
  }

  /** Converts a caller's value to a tree. `name` describes it in error messages. */
  tree(value: unknown, name: string): Node {
    const { root, limits } = this.session.host;
    return fromValue(value, createInlinePlace(root, name), { limits });
  }

  /** Converts one ingredient or an array of them to a tree. Any of them may be a `Settings`. */
  ingredients(specs: unknown): Node {
    return this.tree(this.#settings.asData(specs), 'the ingredients');
  }

  /** Converts the entries of a recipe to a tree. */
  entries(recipe: unknown): Node {
    const asData = (entry: unknown): unknown =>
      typeof entry === 'object' && entry !== null && 'ingredients' in entry
        ? { ...entry, ingredients: this.#settings.asData(entry.ingredients) }
        : entry;
    return this.tree(Array.isArray(recipe) ? recipe.map(asData) : recipe, 'the recipe');
  }

  /** The target for a recipe's path, or for a tree of its entries. */
  target(recipe: string | URL | Node): Target {
    const { host } = this.session;
    const isPath = typeof recipe === 'string' || recipe instanceof URL;
    const given = isPath
      ? { value: host.locate(String(recipe), host.root), at: this.#fields.node }
      : recipe;
    // 'config' is the target's name. The last argument has what it inherits where `#fields` is
    // silent.
    return buildTarget('config', this.#fields, host, { recipe: given });
  }
}
