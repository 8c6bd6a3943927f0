// The entry point of the formats stage: a path or a text goes in, and its parsed documents come
// out. A `Source` is a text with its name. A layer is a document of values that is mixed with
// others.
import { fail, type Report } from '../../base/diagnostics/problem.js';
import { getOrCreate, runOnceAndReplay, type StepOutcome } from '../../base/tree/memo.js';
import type { Place, Source } from '../../base/diagnostics/source.js';
import { formatCount, formatNameList } from '../../base/diagnostics/wording.js';
import type { Host } from '../../base/host/host.js';
import type { Document, ParseOptions } from '../sources/source.js';
import type { Formats } from './format.js';
import { parseSource } from './parse.js';
import { findFormat } from './table.js';

interface ReadFileOptions extends ParseOptions {
  /** The file is read as a layer, so a watch can reload it without rebuilding the project. */
  readonly isLayer?: boolean | undefined;
}

type Parsed = readonly (Document | undefined)[];

/** Reads and parses each file once a run, however many configurations use it. */
export class DocumentReader {
  readonly #host: Host;
  readonly #formats: Formats;
  /** Each file's text, by path and then by the options that it was read with. */
  readonly #sources = new Map<
    string,
    Map<string, { source: Source | undefined; options: ParseOptions }>
  >();
  /** The files that were read as anything but a layer, such as the project file or a schema. */
  readonly #nonLayerFiles = new Set<string>();
  /** Each text's documents and warnings, by format, for as long as the text is held. */
  readonly #parsed = new WeakMap<Source, Map<string, StepOutcome<Parsed>>>();

  constructor(host: Host, formats: Formats) {
    this.#host = host;
    this.#formats = formats;
  }

  findFormatName(name: string): string | undefined {
    return findFormat(name, this.#formats)?.name;
  }

  /**
   * Reads and parses a file. Returns undefined if it does not exist. `at` is where it was named.
   */
  readFile(
    path: string,
    at: Place | undefined,
    options: ReadFileOptions,
    report: Report,
  ): Document[] | undefined {
    if (!options.isLayer) {
      this.#nonLayerFiles.add(path);
    }
    // Fails if an untrusted remote file names this path, even if the text is cached.
    this.#host.requireTrust(at, 'read local files');
    const readings = getOrCreate(this.#sources, path, () => new Map());
    const { source } = getOrCreate(readings, `${options.encoding} ${options.secret}`, () => ({
      source: this.#host.source(path, at, options),
      options,
    }));
    return source && this.parse(source, at, options, report);
  }

  /** Parses a text into its non-empty documents, or only the one that `options.document` picks. */
  parse(source: Source, at: Place | undefined, options: ParseOptions, report: Report): Document[] {
    // `yaml` is the YAML version, `dialect` another tool's form of the format, such as `spring`,
    // and `document` an index.
    const { format: wanted, yaml = '1.2', dialect, document } = options;
    const format =
      findFormat(wanted ?? source.name, this.#formats) ?? this.#failFormat(source, wanted, at);
    const outcomes = getOrCreate(
      this.#parsed,
      source,
      () => new Map<string, StepOutcome<Parsed>>(),
    );
    // Parses once for each key. A later caller gets the same warnings, or the same failure, again.
    // A document carries its format's `defaults` for the mixing options, and its rule for matching
    // names to keys (`spelling`).
    const all = runOnceAndReplay(outcomes, `${format.name} ${yaml} ${dialect}`, report, (own) =>
      parseSource(source, format, { yaml, dialect, limits: this.#host.limits, report: own }).map(
        (tree) => tree && { tree, defaults: format.defaults, spelling: format.spelling },
      ),
    );
    if (document !== undefined && document >= Math.max(all.length, 1)) {
      const message = `${source.name} has ${formatCount(all.length, 'document')}, and so none with the number ${document}`;
      fail('bad-source', message, at, 'documents count from 0');
    }
    return (document === undefined ? all : [all[document]]).filter((each) => each !== undefined);
  }

  /**
   * Reloads a changed file for a watch. Returns whether mixing again is enough, which holds if the
   * file existed before, still exists, and was only ever read as a layer.
   */
  reread(path: string): boolean {
    const readings = this.#sources.get(path);
    if (!readings || this.#nonLayerFiles.has(path)) {
      return false;
    }
    return [...readings.values()].every((reading) => {
      const before = reading.source;
      reading.source = this.#host.source(path, undefined, reading.options);
      return before !== undefined && reading.source !== undefined;
    });
  }

  #failFormat(source: Source, wanted: string | undefined, at: Place | undefined): never {
    const names = formatNameList(new Set(Array.from(this.#formats.values(), ({ name }) => name)));
    if (wanted !== undefined) {
      fail('unknown-format', `there is no format \`${wanted}\``, at, `use ${names}`);
    }
    const hint = `give the ingredient a \`format\` (${names}), or add a loader with a plugin`;
    fail('unknown-format', `the name of ${source.name} does not tell its format`, at, hint);
  }
}
