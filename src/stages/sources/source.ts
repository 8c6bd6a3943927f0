import type { Report } from '../../base/diagnostics/problem.js';
import type { Place, Source } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import type { SelectedIngredient, IngredientKind } from '../recipe/ingredient.js';
import type { ToolVariable } from './other-tools/variable-value.js';
import type { Node } from '../../base/tree/node.js';
import type { LayerOptions } from '../../base/options/options.js';

// The interfaces of the sources stage. An ingredient is one item of a recipe, such as `{ file:
// base.yml }`. A recipe is the user's list of where values come from. The ingredient's `SourceKind`
// reads it, and returns layers: trees of values, which are later mixed in order.
//
// A variant is the configuration for one choice of parameters, such as `env=prod`. A start-up key
// is read from an environment variable when the user's program starts, and not during the build.

/** What a source yields. Nothing after the source knows which kind a layer came from. */
export interface Layer {
  /**
   * The values, before the pipeline takes the part at the ingredient's `from` and puts it under its
   * `at`. A function is given the configuration that is mixed so far, resolved, and is called once
   * for each variant.
   */
  readonly tree: Node | ((soFar: Node) => Node);
  /**
   * A tree that marks keys as start-up keys. It is not mixed: the value that the layers give such a
   * key is its fallback.
   */
  readonly declarations?: Node | undefined;
  /**
   * Whether a variable that is set now changes its values. If so, a bundler gets its own,
   * uncommitted copy of the variant (the overlay), since committed output ignores the environment.
   */
  readonly overlays?: boolean | undefined;
  /**
   * The source's or the format's own defaults. The target's options, and then the ingredient's,
   * override them.
   */
  readonly defaults?: LayerOptions | undefined;
  /**
   * Each name takes the spelling of the existing or declared key that matches it, ignoring case and
   * `_`. A name that matches none is made `lower` case, is kept as it is, or is dropped.
   */
  readonly spelling?: 'lower' | 'keep' | 'drop' | undefined;
  /**
   * A name that is a start-up key's variable stands for that key: `DB_PASSWORD` for `db.password`.
   */
  readonly namesVariables?: boolean | undefined;
}

/** A layer that a text gave: one for each document that is not empty. */
export interface Document extends Layer {
  readonly tree: Node;
}

export interface ParseOptions {
  /** A format's name or extension. By default the source's name decides. */
  readonly format?: string | undefined;
  readonly encoding?: string | undefined;
  /** Only this YAML document, from 0. */
  readonly document?: number | undefined;
  readonly yaml?: LayerOptions['yaml'];
  /**
   * Whose reading is wanted, where it differs from ours. `dotenv` keeps a name with `__` whole, and
   * skips a line that it cannot read. `spring` starts a new document of a `.properties` file at
   * `#---`.
   */
  readonly dialect?: 'dotenv' | 'spring' | undefined;
  /** No excerpt of the file is ever shown. */
  readonly secret?: boolean | undefined;
}

/** The argument of a URL's reader. */
export interface ReaderRequest {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  /** In milliseconds. */
  readonly timeout: number;
  /** Whether the file may be absent. */
  readonly optional: boolean;
  readonly host: Host;
  readonly at: Place;
}

export type Reply =
  | {
      readonly bytes: Uint8Array;
      readonly contentType?: string | undefined;
      /** Where a redirect led. */
      readonly url?: string | undefined;
    }
  | undefined;

/** Turns a URL into bytes, or into nothing if there is no such file. */
export interface Reader {
  (request: ReaderRequest): Reply | Promise<Reply>;
  /** Whether it may return without a promise. If so, it is tried even for a synchronous caller. */
  readonly mayBeSync?: boolean;
}

/** The results of running the user's modules. They last for a session, through any retries. */
export interface ModuleCache {
  /** The layer of each `module` ingredient, by its path. */
  readonly layers: Map<string, Layer>;
  /**
   * For each node-config module that is the same in all variants, its keys that hold a variable.
   */
  readonly startupVariables: Map<string, Map<string, ToolVariable>>;
}

/** The services and settings that a source gets, for one ingredient. */
export interface SourceContext {
  readonly host: Host;
  readonly report: Report;
  /**
   * The ingredient's `format`, `encoding`, `document` and `yaml`. They are the defaults of
   * `readFile` and `parse`.
   */
  readonly parseOptions: ParseOptions;
  /** The words that `{args: true}` reads. */
  readonly args: readonly string[];
  /** Whether files may be left unread, as `lazy` deferred nodes, until their key is asked for. */
  readonly lazy: boolean;
  /** The project's `scripts`, as they were written. */
  readonly scripts: ReadonlyMap<string, Node>;
  /** Whether start-up keys take their variables now. In a build they stay open. */
  readonly live: boolean;
  /** Whether an empty variable counts as a value or as unset, if the project file says. */
  readonly emptyVariables?: 'keep' | 'unset' | undefined;
  /** The readers by scheme, ours and the plugins'. */
  readonly readers: ReadonlyMap<string, Reader>;
  readonly moduleCache: ModuleCache;
  /** The format of a file name, URL or content type, if we have one for it. */
  formatOf(name: string): string | undefined;
  /** Reads and parses a local file, once a run. Gives nothing if there is no such file. */
  readFile(path: string, at: Place, options?: ParseOptions): readonly Document[] | undefined;
  parse(source: Source, at: Place, options?: ParseOptions): readonly Document[];
  /** The layers of an ingredient of any kind. */
  read(ingredient: SelectedIngredient): readonly Layer[];
}

export interface SourceKind extends IngredientKind {
  /**
   * Whether it holds secrets. `gen` and `check` never read it. Its values are marked secret, and
   * never scanned for references.
   */
  readonly secret?: boolean;
  /**
   * Called once a run for each ingredient, and again after each wait: `host.wait` throws until its
   * asynchronous work is done.
   */
  read(ingredient: SelectedIngredient, context: SourceContext): readonly Layer[];
  /**
   * For a secret source: finds the mistakes that need no reading. A build calls it in place of
   * `read`.
   */
  check?(ingredient: SelectedIngredient, context: SourceContext): void;
  /** The schema that goes with its files, as an absolute path, for a target that names none. */
  findSchema?(ingredient: SelectedIngredient, context: SourceContext): string | undefined;
}
