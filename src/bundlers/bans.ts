// The generated files that a bundle may not import.
import { isAbsolute, join, resolve } from 'node:path';
import { attempt, error, ignore } from '../base/diagnostics/problem.js';
import { levelOf } from '../base/diagnostics/warning-policy.js';
import { peekAt } from '../base/host/files/files.js';
import { relativePath } from '../base/host/locations.js';
import { childOf } from '../base/tree/walk.js';
import { otherTargets } from '../pipeline/mistakes/other-targets.js';
import { findUnreachedLayer } from '../pipeline/overlay.js';
import type { Audience, ServedOutput } from '../pipeline/serve.js';
import type { Session } from '../pipeline/session.js';
import { MANIFEST, parseManifest } from '../stages/output/manifest.js';
import { choosesAtStartup, type Target } from '../stages/project/project.js';
import { renderProblem, serverOnlyMessage } from './messages.js';

export interface Ban {
  readonly path: string;
  readonly target: Target;
  /** The error, given the ids of the modules that import the file, where they are known. */
  describe(importers: readonly string[]): string;
}

/** The modules that hold what start-up keys fall back on. */
const HOLDS_FALLBACKS = /^(load|all)\.c?[jt]s$/;

/** What the last `gen` wrote for a target that this run does not build. */
function listWrittenFiles({ out }: Target): string[] {
  const manifest = attempt(ignore, () => parseManifest(peekAt(join(out, MANIFEST)), MANIFEST));
  return Array.from(manifest?.keys() ?? [], (name) => resolve(out, name));
}

function banServerOnly(target: Target, paths: readonly string[], { host }: Session): Ban[] {
  const describe = (ids: readonly string[]): string =>
    serverOnlyMessage(
      target,
      ids.map((id) => (isAbsolute(id) ? host.nameOf(id) : id)),
    );
  return paths.map((path) => ({ path, target, describe }));
}

/** The plugin cannot print a browser's version of a target that it does not build. */
function banPrivateValues(target: Target): Ban[] {
  const message = `a browser build imports the private \`.env\` values of \`${target.name}\``;
  const hint = "add the target to the plugin's `targets`, and it leaves them out";
  const describe = (): string => renderProblem(error('server-only', message, undefined, hint));
  return listWrittenFiles(target)
    .filter((path) => HOLDS_FALLBACKS.test(relativePath(target.out, path)))
    .map((path) => ({ path, target, describe }));
}

/** The bans of the targets that the plugin's `targets` leaves out. */
function banUnbuiltTargets(outputs: readonly ServedOutput[]): Ban[] {
  const isBuilt = ({ name }: Target): boolean => outputs.some(({ target }) => target.name === name);
  const { run } = outputs[0] ?? {};
  if (!run || run.session.project.targets.every(isBuilt)) {
    return [];
  }
  return otherTargets(run.session, run.target).flatMap(({ target, entries }) => {
    if (isBuilt(target)) {
      return [];
    }
    if (target.serverOnly) {
      // With no excerpt: no schema was read, so a secret on the setting's line is not known for one.
      const unplaced = { ...target, serverOnly: undefined };
      return banServerOnly(unplaced, listWrittenFiles(target), run.session);
    }
    const ingredients = entries.flatMap((entry) => entry.ingredients);
    return ingredients.some((each) => childOf(each, 'inline')) ? banPrivateValues(target) : [];
  });
}

/** A layer that misses `current` is a mistake only in a bundle that imports it. */
function banUnreachedModules({ run, target, files }: ServedOutput): Ban[] {
  const problem = findUnreachedLayer(run);
  if (!problem || levelOf(problem, run.session.log.policy) !== 'error') {
    return [];
  }
  const chooses = choosesAtStartup(target) ? /^(current|index|load)\./ : /^current\./;
  const describe = (): string => renderProblem({ ...problem, severity: 'error' });
  return files
    .filter(({ path }) => chooses.test(relativePath(target.out, path)))
    .map(({ path }) => ({ path, target, describe }));
}

/** Of two bans on one file, the later counts. */
export function listBans(outputs: readonly ServedOutput[], audience: Audience): Ban[] {
  const unreached = outputs.flatMap(banUnreachedModules);
  if (audience === 'server') {
    return unreached;
  }
  const serverOnly = outputs
    .filter(({ target }) => target.serverOnly)
    .flatMap(({ target, files, run }) => {
      const paths = files.map(({ path }) => path);
      return banServerOnly(target, paths, run.session);
    });
  return [...unreached, ...serverOnly, ...banUnbuiltTargets(outputs)];
}
