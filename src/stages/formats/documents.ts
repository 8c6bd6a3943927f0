import { fail, type Report } from '../../base/diagnostics/problem.js';
import type { Place, Source } from '../../base/diagnostics/source.js';
import { count, listOf } from '../../base/diagnostics/wording.js';
import type { Formats } from './format.js';
import { parseSource } from './parse.js';
import { formatOf } from './table.js';
import type { Host } from '../../base/host/host.js';
import type { Document, ParseOptions } from '../sources/source.js';
import { remember } from '../../base/tree/memo.js';
import { type Outcome, replayed } from '../../base/diagnostics/replay.js';

interface ReadOptions extends ParseOptions {
  readonly isLayer?: boolean | undefined;
}

type Parsed = readonly (Document | undefined)[];

/** Reads and parses each file once a run, however many variants and targets use it. */
export class Documents {
  readonly #host: Host;
  readonly #formats: Formats;
  readonly #sources = new Map<
    string,
    Map<string, { source: Source | undefined; options: ParseOptions }>
  >();
  /** The files that something other than a layer was made from: the project, a recipe, a schema, an include. */
  readonly #pinned = new Set<string>();
  readonly #parsed = new WeakMap<Source, Map<string, Outcome<Parsed>>>();

  constructor(host: Host, formats: Formats) {
    this.#host = host;
    this.#formats = formats;
  }

  formatOf(name: string): string | undefined {
    return formatOf(name, this.#formats)?.name;
  }

  /** Nothing if there is no such file. */
  readFile(
    path: string,
    at: Place | undefined,
    options: ReadOptions,
    report: Report,
  ): Document[] | undefined {
    if (!options.isLayer) {
      this.#pinned.add(path);
    }
    this.#host.requireTrust(at, 'read local files');
    const readings = remember(this.#sources, path, () => new Map());
    const { source } = remember(readings, `${options.encoding} ${options.secret}`, () => ({
      source: this.#host.source(path, at, options),
      options,
    }));
    return source && this.parse(source, at, options, report);
  }

  parse(source: Source, at: Place | undefined, options: ParseOptions, report: Report): Document[] {
    const { format: wanted, yaml = '1.2', dialect, document } = options;
    const format =
      formatOf(wanted ?? source.name, this.#formats) ?? this.#failFormat(source, wanted, at);
    const outcomes = remember(this.#parsed, source, () => new Map<string, Outcome<Parsed>>());
    const all = replayed(outcomes, `${format.name} ${yaml} ${dialect}`, report, (own) =>
      parseSource(source, format, { yaml, dialect, limits: this.#host.limits, report: own }).map(
        (tree) => tree && { tree, defaults: format.defaults, spelling: format.spelling },
      ),
    );
    if (document !== undefined && document >= Math.max(all.length, 1)) {
      const message = `${source.name} has ${count(all.length, 'document')}, and so none with the number ${document}`;
      fail('bad-source', message, at, 'documents count from 0');
    }
    return (document === undefined ? all : [all[document]]).filter((each) => each !== undefined);
  }

  /** Reads a changed file anew. It tells whether the file was and is there, and gave only layers. */
  reread(path: string): boolean {
    const readings = this.#sources.get(path);
    if (!readings || this.#pinned.has(path)) {
      return false;
    }
    return [...readings.values()].every((reading) => {
      const before = reading.source;
      reading.source = this.#host.source(path, undefined, reading.options);
      return before !== undefined && reading.source !== undefined;
    });
  }

  #failFormat(source: Source, wanted: string | undefined, at: Place | undefined): never {
    const names = listOf(new Set(Array.from(this.#formats.values(), ({ name }) => name)));
    if (wanted !== undefined) {
      fail('unknown-format', `there is no format \`${wanted}\``, at, `use ${names}`);
    }
    const hint = `give the ingredient a \`format\` (${names}), or add a loader with a plugin`;
    fail('unknown-format', `the name of ${source.name} does not tell its format`, at, hint);
  }
}
