import { Log } from '../base/diagnostics/log.js';
import { type Report, throwOnErrors } from '../base/diagnostics/problem.js';
import type { Place } from '../base/diagnostics/source.js';
import type { Host } from '../base/host/host.js';
import { isUrl } from '../base/host/locations.js';
import { markSecretVariables } from '../base/secrets/mark-secret.js';
import { literal, mapping } from '../base/tree/build.js';
import { getOrCreate } from '../base/tree/memo.js';
import type { Mapping, Node } from '../base/tree/node.js';
import { DocumentReader } from '../stages/formats/documents.js';
import { Mixer } from '../stages/mix/mixer.js';
import { convertRuleObjects } from '../stages/mix/rules.js';
import type { Project, Target } from '../stages/project/project.js';
import type { SelectedIngredient } from '../stages/recipe/ingredient.js';
import type { RecipeEntry } from '../stages/recipe/read-recipe.js';
import { compileReferences } from '../stages/references/compile.js';
import type { ReferenceServices, Syntax } from '../stages/references/language.js';
import { fetchSource } from '../stages/sources/remote.js';
import type {
  Document,
  Layer,
  ModuleCache,
  ParseOptions,
  SourceContext,
} from '../stages/sources/source.js';
import type { Extensions } from './plugins/extensions.js';

// A `Session` holds what all targets share during one run: the host (files and variables), the
// project file, the plugins' tables, the log, and the parsed documents.
//
// A target is one configuration to generate. An ingredient names one of its sources, such as a
// file, and reading it gives layers: trees of values, which are later mixed in order.

interface LanguageParts {
  readonly host: Host;
  readonly project: Project;
  readonly extensions: Extensions;
  readonly documents: DocumentReader;
  readonly log: Log;
}

/**
 * Creates the services that references and tags use: including a file, parsing YAML, and merging.
 */
function createLanguage({
  host,
  project,
  extensions,
  documents,
  log,
}: LanguageParts): ReferenceServices {
  const mixer = new Mixer({});
  const included = new Map<string, Node>();
  const report = throwOnErrors(log.report);
  const read = (location: string, at: Place): Document[] | undefined => {
    const options = { format: documents.findFormatName(host.nameOf(location)) ?? 'yaml' };
    if (!isUrl(location)) {
      return documents.readFile(location, at, options, report);
    }
    const source = fetchSource(location, at, { host, readers: extensions.readers, ...options });
    return source && documents.parse(source, at, options, report);
  };
  /**
   * Mixes a file's documents into one value. Each is put under one key, since the mixer takes only
   * objects.
   */
  const mixed = (all: readonly Document[], at: Place, syntax: Syntax): Node => {
    const whole = all.reduce<Mapping | undefined>((lower, { tree, defaults }) => {
      // Turns objects such as `{ cascade: append }` into merge rules, flags the values of secret
      // variables, and defers the references. A format's own syntax for those wins over the
      // including file's `syntax`, unless that is `false` (no references).
      const own = compileReferences(
        markSecretVariables(convertRuleObjects(tree), host),
        syntax && (defaults?.references ?? syntax),
        language,
        report,
      );
      return mixer.mix(lower, mapping(new Map([[tree.source.name, own]]), tree), {
        type: undefined,
        report,
      });
    }, undefined);
    return [...(whole?.entries.values() ?? [])][0] ?? literal(null, at);
  };
  const language: ReferenceServices = {
    host,
    project,
    tags: extensions.tags,
    functions: extensions.functions,
    scriptOutcomes: new Map(),
    modules: new Map(),
    include(location, at, syntax) {
      const all = read(location, at);
      // Return the same nodes each time, so that the resolver detects a file that includes itself.
      return all && getOrCreate(included, `${syntax} ${location}`, () => mixed(all, at, syntax));
    },
    parseYaml: (source, at) => documents.parse(source, at, { format: 'yaml' }, report)[0]?.tree,
    merge: (lower, upper) => mixer.mix(lower, upper, { type: undefined, report }),
  };
  return language;
}

interface SessionParts {
  readonly host: Host;
  readonly project: Project;
  readonly extensions: Extensions;
  readonly log: Log;
}

/** How ingredients are read for one target. */
export interface ReadSettings {
  readonly emptyVariables?: SourceContext['emptyVariables'];
  /** The command line that an `args` ingredient reads. */
  readonly args?: readonly string[] | undefined;
  /** Whether the files of a `tree` ingredient are left unread until their key is asked for. */
  readonly lazy?: boolean | undefined;
  /** Whether start-up variables are read now. A build leaves them to the generated code. */
  readonly live?: boolean | undefined;
  readonly yaml?: ParseOptions['yaml'];
  /** Whether the file is read as configuration, and not as a recipe, which lists ingredients. */
  readonly isLayer?: boolean | undefined;
}

/** A session reads each file once, so open a new one to see changes on disk. */
export class Session implements SessionParts {
  readonly host: Host;
  readonly project: Project;
  readonly extensions: Extensions;
  readonly log: Log;
  readonly documents: DocumentReader;
  readonly language: ReferenceServices;
  /** The recipe entries of the targets that were read only to check another target. */
  readonly recipeEntries = new Map<Target, readonly RecipeEntry[]>();
  #moduleCache: ModuleCache = { layers: new Map(), startupVariables: new Map() };

  constructor({ host, project, extensions, log }: SessionParts) {
    host.limits = project.limits;
    this.host = host;
    this.project = project;
    this.extensions = extensions;
    this.log = log;
    this.documents = new DocumentReader(host, extensions.formats);
    this.language = createLanguage(this);
  }

  /** A session on the same host and project, whose diagnostics are discarded. */
  quiet(): Session {
    const { host, project, extensions } = this;
    const quiet = new Session({ host, project, extensions, log: new Log() });
    quiet.#moduleCache = this.#moduleCache;
    return quiet;
  }

  /** What a source is given to read an ingredient with. */
  contextFor(
    { fields, options }: SelectedIngredient,
    reading: ReadSettings,
    report: Report,
  ): SourceContext {
    const { host, documents, extensions } = this;
    const parseOptions: ParseOptions = {
      format: fields.text('format'),
      encoding: fields.text('encoding'),
      document: fields.int('document'),
      yaml: options.yaml ?? reading.yaml,
    };
    return {
      host,
      report,
      parseOptions,
      args: reading.args ?? [],
      lazy: reading.lazy ?? false,
      live: reading.live ?? true,
      scripts: this.project.scripts,
      emptyVariables: reading.emptyVariables,
      readers: extensions.readers,
      moduleCache: this.#moduleCache,
      formatOf: (name) => documents.findFormatName(name),
      readFile: (path, at, own) =>
        documents.readFile(path, at, { ...parseOptions, ...own, isLayer: reading.isLayer }, report),
      parse: (source, at, own) => documents.parse(source, at, { ...parseOptions, ...own }, report),
      read: (inner) => this.read(inner, reading, report),
    };
  }

  /** An ingredient's layers, as its source gives them. */
  read(ingredient: SelectedIngredient, reading: ReadSettings, report: Report): readonly Layer[] {
    const source = this.extensions.sources.get(ingredient.kind);
    return source?.read(ingredient, this.contextFor(ingredient, reading, report)) ?? [];
  }
}
