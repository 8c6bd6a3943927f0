// Reports a bundler config file that imports generated files with the wrong values. The config file
// runs before any plugin, so its imports come from disk, which may hold another variant (`env=dev`
// in a production build) or stale values. The bundle itself gets its files "served" from memory by
// our plugin. We follow its imports by scanning the text, without running anything.
import { isBuiltin } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Log } from '../../base/diagnostics/log.js';
import { type Problem, warning } from '../../base/diagnostics/problem.js';
import { type Place, Source } from '../../base/diagnostics/source.js';
import { decideLevel } from '../../base/diagnostics/warning-policy.js';
import { followLinks, peekFileText, tryStat } from '../../base/host/files/files.js';
import { findImports } from '../../base/host/modules/find-imports.js';
import type { Host } from '../../base/host/host.js';
import { loadPackage } from '../../base/host/modules/load-package.js';
import { listFoldersUpward, isInside } from '../../base/host/locations.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { showParams } from '../../base/tree/params.js';
import type { OutputFile } from '../../stages/emit/model.js';
import { hasSameContent } from '../../stages/output/content.js';
import type { TargetRun } from '../target-run.js';

const ENDINGS = ['', '.ts', '.js', '.mts', '.mjs', '.cjs', '/index.ts', '/index.js'];

/** One search through the imports of a config file. */
interface ImportSearch {
  readonly configFile: string;
  /** The generated files' texts, by their paths with links followed. */
  readonly generated: ReadonlyMap<string, string>;
  readonly host: Host;
}

/** Whether a name is that of an installed package which holds none of the generated files. */
function isThirdParty(specifier: string, importer: string, { generated }: ImportSearch): boolean {
  const name = /^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? '';
  if (isBuiltin(specifier) || name === 'prebake') {
    return true;
  }
  const installed = listFoldersUpward(dirname(importer))
    .map((folder) => join(folder, 'node_modules', name))
    .find((folder) => tryStat(folder));
  const real = installed === undefined ? '' : followLinks(installed);
  return (
    /[\\/]node_modules[\\/]/.test(real) &&
    ![...generated.keys()].some((path) => isInside(real, path))
  );
}

/** The file that a workspace's package, a `#` import or a path of tsconfig.json leads to. */
function resolveName(specifier: string, importer: string): string[] {
  const { createJiti } = loadPackage<typeof import('jiti')>('jiti');
  try {
    const jiti = createJiti(importer, { fsCache: false, tsconfigPaths: true });
    return [fileURLToPath(jiti.esmResolve(specifier))];
  } catch {
    // The bundler did load its config, so it resolves this name in a way that we do not know.
    return [];
  }
}

/**
 * The paths that an import may name, before an extension is added. `@/` and `~/` are the usual
 * aliases of the application's folder or its src/.
 */
function listStems(specifier: string, importer: string, search: ImportSearch): string[] {
  if (specifier.startsWith('.')) {
    return [resolve(importer, '..', specifier)];
  }
  const aliased = /^[@~]\/(.+)/.exec(specifier)?.[1];
  if (aliased) {
    return ['src', '.'].map((folder) => join(dirname(search.configFile), folder, aliased));
  }
  return isThirdParty(specifier, importer, search) ? [] : resolveName(specifier, importer);
}

/** A generated file need not exist yet, so only its folder's links are followed. */
const followFolder = (path: string): string => join(followLinks(dirname(path)), basename(path));

/**
 * Every file that the config file imports, directly or not. Each maps to the last import on the way
 * that the user wrote, where an error is shown.
 */
function findImportedFiles(search: ImportSearch): Map<string, Place | undefined> {
  const { configFile, generated, host } = search;
  const isThere = (path: string): boolean => generated.has(path) || !!tryStat(path)?.isFile();
  const found = new Map<string, Place | undefined>([[configFile, undefined]]);
  // A map's iterator also reaches the files that are added on the way.
  for (const [importer, reachedAt] of found) {
    const text = generated.get(importer) ?? peekFileText(importer);
    const source = new Source(host.nameOf(importer), text, { location: importer });
    // Skip a build script's dynamic imports: they may run after the build has written the files.
    const isScript = importer === configFile && !basename(configFile).includes('.config.');
    const imports = findImports(text).filter(({ isDynamic }) => !(isScript && isDynamic));
    for (const { specifier, start } of imports) {
      // `./index.js` is how TypeScript spells `./index.ts`.
      const path = listStems(specifier, importer, search)
        .flatMap((stem) => [...ENDINGS.map((ending) => stem + ending), stem.replace(/js$/, 'ts')])
        .map((each) => followFolder(resolve(each)))
        .find(isThere);
      if (path !== undefined && !found.has(path)) {
        const place = { source, start, end: start + specifier.length };
        found.set(path, generated.has(importer) ? reachedAt : place);
      }
    }
  }
  return found;
}

interface DiskAndServedFiles {
  readonly files: readonly OutputFile[];
  readonly served: readonly OutputFile[];
}

function indexByRealPath(files: readonly OutputFile[]): Map<string, string> {
  const folders = new Map<string, string>();
  return new Map(
    files.map(({ path, text }) => {
      const folder = getOrCreate(folders, dirname(path), () => followLinks(dirname(path)));
      return [join(folder, basename(path)), text];
    }),
  );
}

/**
 * Reports a warning as an error even where warnings usually do not fail the build, since the bundle
 * would hold wrong values. A level that the project sets for its code still wins.
 */
function reportFailing(problem: Problem, { policy, report }: Log): void {
  const isMild = decideLevel(problem, policy) === 'warn' && !policy.byCode.has(problem.code);
  report(isMild ? { ...problem, severity: 'error' } : problem);
}

/**
 * Catches `base: config.cdn` in vite.config.ts, which would put development's value into
 * production's bundle. `files` are for the disk, and `served` for the bundle. Call this before the
 * disk is written.
 */
export function warnOfConfigImports(
  run: TargetRun,
  { files, served }: DiskAndServedFiles,
  configFiles: readonly string[],
): void {
  if (configFiles.length === 0) {
    return;
  }
  const { host, log } = run.session;
  const [generated, wanted] = [indexByRealPath(files), indexByRealPath(served)];
  const isStale = (path: string): boolean => {
    const found = peekFileText(path);
    return found !== '' && !hasSameContent(path, found, generated.get(path) ?? '');
  };
  for (const configFile of new Set(configFiles)) {
    const imported = findImportedFiles({ configFile, generated, host });
    const ours = [...imported.keys()].filter((path) => generated.has(path));
    const other = ours.find((path) => wanted.get(path) !== generated.get(path));
    const path = other ?? ours.find(isStale);
    if (path === undefined) {
      continue;
    }
    const reads = `${host.nameOf(configFile)} reads ${host.nameOf(path)} from the disk`;
    const [fault, remedy] =
      other === undefined
        ? ['where it is out of date', 'run `prebake gen` for this variant before the build']
        : [
            `which does not hold ${showParams(run.active) || 'the values of this build'}`,
            'name the variant here: import its module from `variants/`, or call `select` from `all`',
          ];
    const hint = `under Vite and Next.js, call \`loadConfig\`; or ${remedy}`;
    reportFailing(warning('not-served', `${reads}, ${fault}`, imported.get(path), hint), log);
  }
}
