// A bundler runs its config file before any plugin, so what that imports comes from the disk.
import { dirname, join, resolve } from 'node:path';
import { warning } from '../../base/diagnostics/problem.js';
import { type Place, Source } from '../../base/diagnostics/source.js';
import { peekAt, statOf } from '../../base/host/files/files.js';
import { findImports } from '../../base/host/modules/find-imports.js';
import type { Host } from '../../base/host/host.js';
import { showParams } from '../../base/tree/params.js';
import type { OutputFile } from '../../stages/emit/model.js';
import type { TargetRun } from '../target-run.js';

const ENDINGS = ['', '.ts', '.js', '.mts', '.mjs', '.cjs', '/index.ts', '/index.js'];

/** The paths that an import may name, without its ending. `@/` is the usual alias of the application's folder or its src/. */
function stemsOf(specifier: string, importer: string, configFile: string): string[] {
  if (specifier.startsWith('.')) {
    return [resolve(importer, '..', specifier)];
  }
  const aliased = /^[@~]\/(.+)/.exec(specifier)?.[1];
  return aliased ? ['src', '.'].map((folder) => join(dirname(configFile), folder, aliased)) : [];
}

/** Each file that the config file imports, directly or not, with the last import on the way that the user wrote. */
function importedBy(
  configFile: string,
  generated: ReadonlyMap<string, string>,
  host: Host,
): Map<string, Place | undefined> {
  const isThere = (path: string): boolean => generated.has(path) || !!statOf(path)?.isFile();
  const found = new Map<string, Place | undefined>([[configFile, undefined]]);
  for (const [importer, reachedAt] of found) {
    const text = generated.get(importer) ?? peekAt(importer);
    const source = new Source(host.nameOf(importer), text, { location: importer });
    for (const { specifier, start } of findImports(text)) {
      // `./index.js` is how TypeScript spells `./index.ts`.
      const path = stemsOf(specifier, importer, configFile)
        .flatMap((stem) => [...ENDINGS.map((ending) => stem + ending), stem.replace(/js$/, 'ts')])
        .map((each) => resolve(each))
        .find(isThere);
      if (path !== undefined && !found.has(path)) {
        const place = { source, start, end: start + specifier.length };
        found.set(path, generated.has(importer) ? reachedAt : place);
      }
    }
  }
  return found;
}

interface Files {
  readonly files: readonly OutputFile[];
  readonly served: readonly OutputFile[];
}

/** `base: config.cdn` in vite.config.ts would put development's value into production's bundle. */
export function warnOfConfigImports(
  run: TargetRun,
  { files, served }: Files,
  configFiles: readonly string[],
): void {
  const { host, log } = run.session;
  const onDisk = new Map(files.map(({ path, text }) => [path, text]));
  const differing = served.filter(({ path, text }) => onDisk.get(path) !== text);
  for (const configFile of differing.length > 0 ? configFiles : []) {
    const imported = importedBy(configFile, onDisk, host);
    const file = differing.find(({ path }) => imported.has(path));
    if (!file) {
      continue;
    }
    const wanted = showParams(run.active) || 'the values of this build';
    const message = `${host.nameOf(configFile)} reads ${host.nameOf(file.path)} from the disk, which does not hold ${wanted}`;
    const hint =
      'name the variant here: import its module from `variants/`, or call `select` from `all`';
    log.report(warning('not-served', message, imported.get(file.path), hint));
  }
}
