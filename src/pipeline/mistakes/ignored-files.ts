// Warns when committed output depends on a file that other checkouts lack. A variant is one choice
// of parameters, such as `env=prod`, and an ingredient is a file or other source that it reads.
import { join } from 'node:path';
import { asAdvice, ignore, warning } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { findGitIgnored } from '../../base/host/processes/git.js';
import { isUrl } from '../../base/host/locations.js';
import { MANIFEST } from '../../stages/output/manifest.js';
import type { TargetRun } from '../target-run.js';

/** The local files that give values to any variant, each with the ingredient that names it. */
function listValueFiles(run: TargetRun): Map<string, Place> {
  const files = new Map<string, Place>();
  for (const ingredient of new Set(run.variants.flatMap((each) => run.ingredients(each, ignore)))) {
    for (const { tree } of run.reader.read(ingredient, ignore)) {
      // A function is a layer that is computed from the earlier ones, and is not checked.
      const hasValues = typeof tree !== 'function' && tree.entries.size > 0;
      const path = hasValues ? tree.source.location : undefined;
      // Every checkout installs the same packages.
      if (path !== undefined && !isUrl(path) && !/[/\\](node_modules|\.yarn)[/\\]/.test(path)) {
        files.set(path, ingredient.value);
      }
    }
  }
  return files;
}

/** Warns of each file that git ignores but whose values reach output that git does not ignore. */
export function warnOfIgnoredFiles(run: TargetRun): void {
  const { host, log } = run.session;
  // `filesAskedOfGit` keeps a file from being checked, and reported, twice.
  const files = [...listValueFiles(run)].filter(([path]) => !run.filesAskedOfGit.has(path));
  if (files.length === 0) {
    return;
  }
  const ignored = findGitIgnored(
    host,
    files.map(([path]) => path),
  );
  // The manifest, our list of generated files, stands for the whole output folder.
  const output = join(run.target.out, MANIFEST);
  const isCommitted = ignored.size > 0 && findGitIgnored(host, [output]).size === 0;
  for (const [path, at] of files) {
    run.filesAskedOfGit.add(path);
    if (ignored.has(path) && isCommitted) {
      const message = `git ignores ${host.nameOf(path)}, but its values reach the generated files, which are committed`;
      const hint = 'give its ingredient `only: local`, or commit the file';
      // Advice does not fail the build where other warnings do by default.
      log.report(asAdvice(warning('ignored-file', message, at, hint)));
    }
  }
}
