// The checks and the reporting that the Rollup plugin and Vite's build share.
//
// A plugin serves prebake's generated files from memory, since those on disk may be for other
// parameters (`env=dev`) than this build's. A ban is a generated file that the bundle must not
// import, such as a server's in a browser bundle. A target is one configuration, with its own
// generated files.
import { describeUnservedFile } from './disk-reads.js';
import type { Generated } from './generated.js';
import { createPlainError } from './messages.js';
import type { PluginRun } from './run-once.js';

interface Graph {
  getModuleIds(): Iterable<string>;
  getModuleInfo(id: string): {
    readonly importers: readonly string[];
    readonly dynamicImporters: readonly string[];
  } | null;
}

/** Fails the build, if there is a message. */
export function failWith(message: string | undefined): void {
  if (message !== undefined) {
    throw createPlainError(message);
  }
}

/** Adds the run's inputs to the bundler's watch list, shows its warnings, and throws its error. */
export function reportRun(
  context: { addWatchFile(path: string): void; warn(text: string): void },
  run: PluginRun,
): void {
  for (const path of [...run.files, ...run.absent, ...run.folders]) {
    context.addWatchFile(path);
  }
  for (const warning of run.warnings) {
    context.warn(warning);
  }
  failWith(run.error);
}

/** The error for a banned file in the module graph, naming the modules that import its target. */
export function findBannedImport(graph: Graph, generated: Generated): string | undefined {
  const held = [...graph.getModuleIds()].filter((id) => generated.findBan(id));
  // Module order varies between builds, so pick by the order of the bans, where the gravest are
  // last.
  const heldBans = new Set(held.map((id) => generated.findBan(id)));
  const ban = generated.bans.findLast((each) => heldBans.has(each));
  const isOfTarget = (id: string): boolean =>
    generated.findBan(id)?.target.name === ban?.target.name;
  const importers = held
    .filter(isOfTarget)
    .map((id) => graph.getModuleInfo(id))
    .flatMap((info) => (info ? [...info.importers, ...info.dynamicImporters] : []))
    .filter((id) => !isOfTarget(id));
  return ban?.describe(importers);
}

/**
 * Throws if the build imports a generated file that is wrong on disk, and that our `load` hook did
 * not serve: it is external, or another plugin read it.
 */
export function refuseUnserved(graph: Graph, generated: Generated, loaded: Set<string>): void {
  for (const id of graph.getModuleIds()) {
    const file = generated.find(id);
    if (file?.differs && !loaded.has(file.path)) {
      const hint = 'let the bundle hold it, and list the prebake plugin first';
      throw createPlainError(
        describeUnservedFile(file, 'is external, or read by another plugin', hint),
      );
    }
  }
}
