// The `Cli` object that every command is given. It opens the project, holds the common options, and
// prints results, notes and diagnostics in the form that those options ask for.
import type { Command } from 'commander';
import {
  type Diagnostic,
  PrebakeError,
  renderDiagnostics,
} from '../base/diagnostics/diagnostic.js';
import { Log } from '../base/diagnostics/log.js';
import { getProcessVariables } from '../base/host/processes/own-process.js';
import { toJson } from '../base/tree/value.js';
import { locateProject, type OpenOptions, openProject } from '../pipeline/open-project.js';
import type { Session } from '../pipeline/session.js';
import { type WorkflowAnnotation, toAnnotation, showAnnotation } from './annotations.js';
import { StandardStream, ProgressLine, type Transcript } from './terminal.js';

export const LOG_LEVELS = ['error', 'warn', 'info', 'debug'] as const;

/** The options that every command has, and `--json`, which those that report have. */
interface CommonOptions {
  readonly config?: string;
  readonly logLevel?: (typeof LOG_LEVELS)[number];
  readonly stacks?: boolean;
  readonly json?: boolean;
}

/** A command's file exports this: it gives the command its arguments, options, help and action. */
export type Define = (command: Command, cli: Cli) => void;

export class Cli {
  readonly stdout = new StandardStream(1);
  readonly stderr = new StandardStream(2);
  readonly progress = new ProgressLine(this.stderr);
  /**
   * Whatever is reported here is printed when the command ends, and an error makes the exit status
   * 2.
   */
  readonly log = new Log();
  /** The words after `--`. */
  readonly args: readonly string[];
  options: CommonOptions = {};
  /** Set by a command whose standard output is for people, and so may hold annotations. */
  annotatesOnStdout = false;
  /** Set by a command that has many results: under `--json`, each is one line. */
  isStreaming = false;
  /** Whether the one result was printed. If so, a failure adds no second JSON document. */
  #hasResult = false;

  constructor(args: readonly string[]) {
    this.args = args;
  }

  get openOptions(): OpenOptions {
    return {
      config: this.options.config,
      debug: (message) =>
        this.#says('debug') && this.stderr.line(this.stderr.paint('dim', message)),
    };
  }

  /**
   * Opens the project. If there is no project file, the file `fallback` in the working folder is
   * tried.
   */
  openProject(fallback?: string): Session {
    const { host, file } = locateProject(this.openOptions);
    const other = fallback === undefined ? undefined : host.locate(fallback, host.cwd);
    const chosen = file ?? (other !== undefined && host.kindOf(other) ? other : undefined);
    // The callback runs only for a con8.yaml, another tool's project file, which may set these two
    // options as well. The command line wins.
    return openProject({ host, file: chosen }, this.log, ({ logLevel, stacks }) => {
      this.options = { ...(logLevel && { logLevel }), ...(stacks && { stacks }), ...this.options };
    });
  }

  /** Prints a note to standard error, so that it stays out of the result. */
  note(line: string): void {
    if (this.#says('info')) {
      this.stderr.line(line);
    }
  }

  /** Prints a result: `data` under `--json`, else the lines. */
  result(data: unknown, lines: () => readonly string[]): void {
    this.progress.clear();
    this.#hasResult = !this.isStreaming;
    const shown = this.options.json ? [toJson(data, this.isStreaming ? '' : '  ')] : lines();
    if (shown.length > 0) {
      this.stdout.line(shown.join('\n'));
    }
  }

  /**
   * Returns these lines, or none under `--log-level warn`. For lines that only say that all went
   * well.
   */
  info(...lines: readonly string[]): readonly string[] {
    return this.#says('info') ? lines : [];
  }

  /**
   * In GitHub Actions, prints the lines (annotations) that it shows as messages at a file's line.
   */
  annotate(annotations: readonly WorkflowAnnotation[]): void {
    if (getProcessVariables().GITHUB_ACTIONS !== 'true' || annotations.length === 0) {
      return;
    }
    const output = this.annotatesOnStdout && !this.options.json ? this.stdout : this.stderr;
    const { root } = locateProject(this.openOptions).host;
    for (const annotation of annotations) {
      output.line(showAnnotation(annotation, root));
    }
  }

  show(all: readonly Diagnostic[]): void {
    this.progress.clear();
    const diagnostics = all.filter(({ severity }) => severity === 'error' || this.#says('warn'));
    if (diagnostics.length === 0) {
      return;
    }
    this.stderr.line(renderDiagnostics(diagnostics, this.stderr.paint));
    this.annotate(diagnostics.filter(({ code }) => code !== 'usage').map(toAnnotation));
  }

  /** Runs `print`, and returns its output instead of showing it. */
  rehearse(print: () => void): Transcript {
    const transcript: Transcript = [];
    this.stdout.transcript = this.stderr.transcript = transcript;
    try {
      print();
      return transcript;
    } finally {
      this.stdout.transcript = this.stderr.transcript = undefined;
    }
  }

  /** Prints what was reported so far, and forgets it. */
  flush(): void {
    this.show(this.log.diagnostics());
    this.log.clear();
  }

  /** Prints a thrown error: a user's mistake as diagnostics, and anything else as a bug of ours. */
  showFailure(thrown: unknown): void {
    // For a user's mistake, this gives a `PrebakeError` that also has the logged diagnostics.
    const error = this.log.toError(thrown);
    const stackOf = (each: unknown): string =>
      each instanceof Error ? (each.stack ?? each.message) : String(each);
    if (!(error instanceof PrebakeError)) {
      this.progress.clear();
      const text = this.options.stacks
        ? stackOf(error)
        : `${String(error)}\n  hint: \`--stacks\` shows where`;
      return this.stderr.line(`prebake failed unexpectedly: ${text}`);
    }
    this.show(error.diagnostics);
    if (this.options.json && !this.#hasResult) {
      this.result({ ok: false, diagnostics: error.diagnostics }, () => []);
    }
    if (this.options.stacks) {
      this.stderr.line(
        error.cause ? stackOf(error.cause) : stackOf(thrown).replace(/^[^]*?(?=\n +at )/, 'thrown'),
      );
    }
  }

  #says(level: (typeof LOG_LEVELS)[number]): boolean {
    return LOG_LEVELS.indexOf(level) <= LOG_LEVELS.indexOf(this.options.logLevel ?? 'info');
  }
}
