import type { Report } from '../base/diagnostics/problem.js';
import type { Host } from '../base/host/host.js';
import type { Project } from '../stages/project/project.js';
import type { Ingredient } from '../stages/recipe/ingredient.js';
import type { Language } from '../stages/references/language.js';
import type { Layer, ParseOptions, SourceContext } from '../stages/sources/source.js';
import { Documents } from '../stages/formats/documents.js';
import type { Extensions } from './plugins/extensions.js';
import { languageOf } from './layers/language.js';
import { Log } from '../base/diagnostics/log.js';

interface SessionParts {
  readonly host: Host;
  readonly project: Project;
  readonly extensions: Extensions;
  readonly log: Log;
}

/** How ingredients are read for one target. */
export interface Reading {
  readonly emptyVariables?: SourceContext['emptyVariables'];
  readonly args?: readonly string[] | undefined;
  readonly lazy?: boolean | undefined;
  readonly live?: boolean | undefined;
  readonly yaml?: ParseOptions['yaml'];
  /** False for a recipe. */
  readonly isLayer?: boolean | undefined;
}

/** What all targets of one run share. It reads each file once, so a new look at the disk takes a new session. */
export class Session implements SessionParts {
  readonly host: Host;
  readonly project: Project;
  readonly extensions: Extensions;
  readonly log: Log;
  readonly documents: Documents;
  readonly language: Language;

  constructor({ host, project, extensions, log }: SessionParts) {
    host.limits = project.limits;
    this.host = host;
    this.project = project;
    this.extensions = extensions;
    this.log = log;
    this.documents = new Documents(host, extensions.formats);
    this.language = languageOf(this);
  }

  /** A session on the same host and project, whose diagnostics are discarded. */
  quiet(): Session {
    const { host, project, extensions } = this;
    return new Session({ host, project, extensions, log: new Log() });
  }

  contextFor({ fields, options }: Ingredient, reading: Reading, report: Report): SourceContext {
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
      formatOf: (name) => documents.formatOf(name),
      readFile: (path, at, own) =>
        documents.readFile(path, at, { ...parseOptions, ...own, isLayer: reading.isLayer }, report),
      parse: (source, at, own) => documents.parse(source, at, { ...parseOptions, ...own }, report),
      read: (inner) => this.read(inner, reading, report),
    };
  }

  /** An ingredient's layers, as its source gives them. */
  read(ingredient: Ingredient, reading: Reading, report: Report): readonly Layer[] {
    const source = this.extensions.sources.get(ingredient.kind);
    return source?.read(ingredient, this.contextFor(ingredient, reading, report)) ?? [];
  }
}
