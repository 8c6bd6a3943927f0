// `prebake run` never changes the generated files. Where they lack the values that the command
// should see (local layers, or another variant), it writes substitute modules to a temporary
// folder. A `--require` hook has Node import those in place of the originals.
//
// A local layer is an uncommitted file of a developer's own values. A variant is one combination of
// parameters, such as `env=prod`, and the active one is that which this command has chosen.
import { join, relative } from 'node:path';
import hookTemplate from '../../../templates/run-hook.hbs';
import { asAdvice, type Problem, warning } from '../../base/diagnostics/problem.js';
import { peekFileText, tryStat } from '../../base/host/files/files.js';
import { createTemporaryFolder } from '../../base/host/files/scratch.js';
import { discardTemporary, writeAtomically } from '../../base/host/files/write-atomically.js';
import type { Host } from '../../base/host/host.js';
import { listFoldersUpward, isInside } from '../../base/host/locations.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { getOrCreate } from '../../base/tree/memo.js';
import type { Params } from '../../base/tree/params.js';
import { buildModels, printTargetOutput } from '../../pipeline/build.js';
import { copyOverlayToVariants, listOverlayLayers } from '../../pipeline/overlay.js';
import type { Session } from '../../pipeline/session.js';
import { TargetRun } from '../../pipeline/target-run.js';
import { renderTemplate } from '../../stages/emit/render.js';
import { OutputDisk } from '../../base/host/files/disk.js';
import type { TargetOutput } from '../../stages/output/content.js';
import { readVariantOnDisk } from '../../stages/output/find-drift.js';

/**
 * Whether the generated modules would give the command other values than the live run has. A live
 * run has read the local layers (its overlay), the variables and the secrets.
 */
export function needsSubstitutes(live: TargetRun): boolean {
  const { session, target, variants, active } = live;
  if (listOverlayLayers(live).length > 0) {
    return true;
  }
  // The project's `edition` may let the files hold the default variant whatever the variables
  // choose. `readVariantOnDisk` finds which of `variants` they hold.
  const onDisk = target.edition.commitsDefaultVariant
    ? readVariantOnDisk(session.host, target, variants)
    : undefined;
  return onDisk !== undefined && onDisk !== active;
}

/**
 * The output of the targets in `names` for the parameters `given`, with the local layers. It is
 * built as `gen` builds it, so it holds no secret.
 */
export async function buildLocalOutputs(
  session: Session,
  names: readonly string[],
  given: Params,
): Promise<TargetOutput[]> {
  const runs = session.project.targets
    .filter(({ name }) => names.includes(name))
    // `only: ['local']` adds the local layers to the active variant.
    .map((target) => TargetRun.build(session, target, { given, only: ['local'] }));
  // `runUntilSettled` runs the callback again after each wait, as for a remote file.
  // `copyOverlayToVariants` puts the local values in the per-variant modules too.
  return runUntilSettled(() =>
    buildModels(runs).map((model) => printTargetOutput(copyOverlayToVariants(model))),
  );
}

/** The `package.json` that gives a substitute the same module type as its original. */
function printPackageJson(disk: OutputDisk, out: string): string {
  const nearest = listFoldersUpward(out)
    .map((folder) => disk.text(join(folder, 'package.json')))
    .find((text) => text !== undefined);
  const [, type] = /"type"\s*:\s*"(module|commonjs)"/.exec(nearest ?? '') ?? [];
  return JSON.stringify({ type });
}

function isModule(path: string): boolean {
  return /\.(c?js|ts|json)$/.test(path) && !path.endsWith('.d.ts');
}

/** ts-node checks each file's types, but the types that a substitute imports are not beside it. */
function disableTypeCheck(path: string, text: string): string {
  return path.endsWith('.ts') ? `// @ts-nocheck\n${text}` : text;
}

/**
 * Node finds a substitute only through its original, so that must exist. This is only advice, since
 * the command may itself run `gen`.
 */
export function warnOfUnwrittenModules(host: Host, outputs: readonly TargetOutput[]): Problem[] {
  return outputs.flatMap(({ target, files }) => {
    const missing = files.find(
      ({ path }) => isInside(target.out, path) && isModule(path) && !host.kindOf(path),
    );
    if (!missing) {
      return [];
    }
    const message = `${host.nameOf(missing.path)} is not generated yet, so the command cannot import it`;
    return asAdvice(warning('not-served', message, undefined, 'run `prebake gen` first'));
  });
}

/**
 * In milliseconds: how often to look for a `gen`, and how long a program may wait for new
 * substitutes.
 */
const [POLL_INTERVAL, LONGEST_WAIT] = [200, 30_000];

/** Changes when the file does. The hook computes the same stamp, so the two must agree. */
function stampFile(path: string): string {
  const stats = tryStat(path);
  return `${stats?.size} ${stats?.mtimeMs}`;
}

/** The substitute modules of one command. They are rebuilt after each `gen` while it runs. */
export class SubstituteModules {
  /** To add to `NODE_OPTIONS`. */
  readonly nodeOptions: string;
  readonly #host: Host;
  readonly #folder: string;
  /** Each substitute's path, by the real path of its original. */
  readonly #pairs = new Map<string, string>();
  /** The stamp of each generated module when the substitutes were made. */
  #stamps = new Map<string, string>();
  #timer: NodeJS.Timeout | undefined;
  #isRemoved = false;

  constructor(host: Host, outputs: readonly TargetOutput[]) {
    this.#host = host;
    this.#folder = createTemporaryFolder('prebake-run-');
    this.#update(outputs);
    const hook = this.#write(
      'hook.cjs',
      renderTemplate(hookTemplate, { longestWait: LONGEST_WAIT }),
    );
    // `--import` would send the program's entry to the ES module loader, which ts-node's own hook
    // does not serve.
    this.nodeOptions = `--require ${JSON.stringify(hook)}`;
  }

  /**
   * Calls `rebuild` whenever a generated module changes. If it gives `undefined`, the substitutes
   * stay.
   */
  followGen(rebuild: () => Promise<readonly TargetOutput[] | undefined>): void {
    const poll = async (): Promise<void> => {
      const now = new Map(Array.from(this.#stamps.keys(), (path) => [path, stampFile(path)]));
      const hasChanged = [...now].some(([path, stamp]) => this.#stamps.get(path) !== stamp);
      const outputs = hasChanged ? await rebuild() : undefined;
      if (this.#isRemoved) {
        return;
      }
      if (hasChanged) {
        // These are from before the rebuild, so a `gen` that came during it causes another.
        this.#stamps = now;
        this.#update(outputs ?? []);
      }
      this.followGen(rebuild);
    };
    this.#timer = setTimeout(() => void poll(), POLL_INTERVAL);
  }

  remove(): void {
    this.#isRemoved = true;
    clearTimeout(this.#timer);
    discardTemporary(this.#folder);
  }

  #update(outputs: readonly TargetOutput[]): void {
    const disk = new OutputDisk(this.#host);
    for (const { target, files } of outputs) {
      this.#write(join(target.name, 'package.json'), printPackageJson(disk, target.out));
      const modules = files.filter(({ path }) => isInside(target.out, path) && isModule(path));
      for (const { path, text } of modules) {
        const original = disk.real(path);
        getOrCreate(this.#stamps, original, () => stampFile(original));
        // `node --watch` watches the substitute that it has loaded, so an existing one is always
        // updated.
        if (disk.text(path) !== text || this.#pairs.has(original)) {
          const name = join(target.name, relative(target.out, path));
          this.#pairs.set(original, this.#write(name, disableTypeCheck(path, text)));
        }
      }
    }
    // The hook reads this when a program starts. While a stamp is out of date, it waits for the
    // rebuild.
    this.#write(
      'state.json',
      JSON.stringify({ pairs: [...this.#pairs], stamps: [...this.#stamps] }),
    );
  }

  /**
   * A file that is right already is left alone, so that a watcher does not start the program again.
   */
  #write(name: string, text: string): string {
    const path = join(this.#folder, name);
    if (peekFileText(path) !== text) {
      writeAtomically(path, text);
    }
    return path;
  }
}
