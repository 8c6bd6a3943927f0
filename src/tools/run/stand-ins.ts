// `prebake run` never changes the generated files. Where they lack the values that the command should see, it writes
// stand-ins to a temporary folder, and has Node import those instead.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import hookTemplate from '../../../templates/run-hook.hbs';
import { asAdvice, type Problem, warning } from '../../base/diagnostics/problem.js';
import type { Host } from '../../base/host/host.js';
import { foldersUpFrom, isInside } from '../../base/host/locations.js';
import { writeAtomically } from '../../base/host/files/write-atomically.js';
import { buildModels, outputOf } from '../../pipeline/build.js';
import { overlaidEverywhere, overlayOf } from '../../pipeline/overlay.js';
import { TargetRun } from '../../pipeline/target-run.js';
import { render } from '../../stages/emit/render.js';
import { Disk } from '../../stages/output/disk.js';
import type { TargetOutput } from '../../stages/output/target-output.js';
import { variantOnDisk } from '../../stages/output/variant-on-disk.js';

/** Whether the generated modules would give the command other values than the live run has. */
function needsStandIns(live: TargetRun): boolean {
  const { session, target, variants, active } = live;
  if (overlayOf(live).length > 0) {
    return true;
  }
  const held = target.edition.commitsDefaultVariant
    ? variantOnDisk(session.host, target, variants)
    : undefined;
  return held !== undefined && held !== active;
}

/** The output of each target that needs stand-ins. It is built as `gen` builds it, so it holds no secret. */
export function outputsToServe(liveRuns: readonly TargetRun[]): () => TargetOutput[] {
  const runs = liveRuns
    .filter(needsStandIns)
    .map(({ session, target, settings: { given } }) =>
      TargetRun.build(session, target, { given, only: ['local'] }),
    );
  return () => buildModels(runs).map((model) => outputOf(overlaidEverywhere(model)));
}

/** The `package.json` that makes a stand-in the same kind of module as its original. */
function packageFor(disk: Disk, out: string): string {
  const nearest = foldersUpFrom(out)
    .map((folder) => disk.text(join(folder, 'package.json')))
    .find((text) => text !== undefined);
  const [, type] = /"type"\s*:\s*"(module|commonjs)"/.exec(nearest ?? '') ?? [];
  return JSON.stringify({ type });
}

function isModule(path: string): boolean {
  return /\.(c?js|ts|json)$/.test(path) && !path.endsWith('.d.ts');
}

/** ts-node checks each file's types, but those of a stand-in's imports are not beside it. */
function unchecked(path: string, text: string): string {
  return path.endsWith('.ts') ? `// @ts-nocheck\n${text}` : text;
}

/** Node finds a stand-in only by way of its original. It is advice, since the command may itself run `gen`. */
export function unwrittenModules(host: Host, outputs: readonly TargetOutput[]): Problem[] {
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

export interface StandIns {
  /** To add to `NODE_OPTIONS`. */
  readonly nodeOptions: string;
  remove(): void;
}

export function writeStandIns(host: Host, outputs: readonly TargetOutput[]): StandIns {
  const disk = new Disk(host);
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'prebake-run-')));
  const write = (name: string, text: string): string => {
    const path = join(folder, name);
    fs.mkdirSync(dirname(path), { recursive: true });
    writeAtomically(path, text);
    return path;
  };
  const pairs: [original: string, standIn: string][] = [];
  for (const { target, files } of outputs) {
    write(join(target.name, 'package.json'), packageFor(disk, target.out));
    for (const { path, text } of files) {
      if (isInside(target.out, path) && isModule(path) && disk.text(path) !== text) {
        pairs.push([
          disk.real(path),
          write(join(target.name, relative(target.out, path)), unchecked(path, text)),
        ]);
      }
    }
  }
  const hook = write('hook.cjs', render(hookTemplate, { pairs: JSON.stringify(pairs) }));
  return {
    // `--import` would send the program's entry to the ES module loader, which ts-node's own hook does not serve.
    nodeOptions: `--require ${JSON.stringify(hook)}`,
    remove: () => fs.rmSync(folder, { recursive: true, force: true }),
  };
}
