// What is wrong with the modules of a webpack compilation, once all are built.
import type { Compilation, Module, NormalModule } from 'webpack';
import { describeDiskRead, findImportedSheet } from './disk-reads.js';
import type { Generated } from './generated.js';
import { loaderPath } from './loader-path.js';

const locateModule = (module: Module | null): string => module?.nameForCondition() ?? '';

/** The error for a banned file that is imported from outside its target. */
function findBannedUse(
  module: Module,
  { moduleGraph }: Compilation,
  generated: Generated,
): string | undefined {
  const ban = generated.findBan(locateModule(module));
  if (!ban) {
    return undefined;
  }
  const importers = [...moduleGraph.getIncomingConnections(module)]
    .map(({ originModule }) => locateModule(originModule))
    .filter((path) => generated.findBan(path)?.target.name !== ban.target.name);
  return importers.length > 0 ? ban.describe(importers.filter(Boolean)) : undefined;
}

/** A request that starts with `-!` or `!!` turns our loader off, and css-loader writes those for `@import`. */
function findSkippedLoader(module: Module, generated: Generated): string | undefined {
  const { loaders, resource } = module as Partial<NormalModule>;
  if (
    !resource ||
    generated.findBan(resource) ||
    loaders?.some(({ loader }) => loader === loaderPath('text'))
  ) {
    return undefined;
  }
  const how = 'is imported by a style sheet, or with inline loaders';
  return describeDiskRead(generated, resource, how, 'import it from a module, by its path alone');
}

/** The files that a module's loaders have read beside its own, as sass-loader does. */
function listLoaderReads(module: Module, { compiler }: Compilation): string[] {
  const { LazySet } = compiler.webpack.util;
  const [files, others] = [new LazySet<string>(), new LazySet<string>()];
  module.addCacheDependencies(files, others, others, others);
  return [...files].filter((path) => path !== locateModule(module));
}

export function findModuleErrors(compilation: Compilation, generated: Generated): string[] {
  if (generated.bans.length === 0 && !generated.files.some(({ differs }) => differs)) {
    return [];
  }
  const errors = [...compilation.modules].flatMap((module) => [
    findBannedUse(module, compilation, generated),
    findSkippedLoader(module, generated),
    findImportedSheet(listLoaderReads(module, compilation), generated),
  ]);
  return [...new Set(errors)].filter((text) => text !== undefined);
}
