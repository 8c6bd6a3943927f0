// Lists the generated files that a bundle must not import, each with its error message: a
// `serverOnly` target in a browser bundle, a file on disk that holds another variant, and so on. A
// target is "unbuilt" if the plugin's `targets` option leaves it out. The bundler then reads its
// files from disk, as the last `prebake gen` left them.
//
// A target is one configuration of the project, and a variant is one combination of its parameters,
// such as `env=prod region=eu`. The active variant is the one that this build ships. A `.env`
// ingredient with `inline` prefixes, such as `VITE_`, makes its other names private: a browser must
// not get their values.
import { isAbsolute, join, resolve } from 'node:path';
import { tryStep, error, ignore } from '../base/diagnostics/problem.js';
import { decideLevel } from '../base/diagnostics/warning-policy.js';
import { peekFileText } from '../base/host/files/files.js';
import { runUnobserved } from '../base/host/inputs/observer.js';
import { toRelativePath } from '../base/host/locations.js';
import { showParams } from '../base/tree/params.js';
import { getChild } from '../base/tree/walk.js';
import { type Neighbour, listOtherTargets } from '../pipeline/mistakes/other-targets.js';
import { findUnreachedLayer } from '../pipeline/overlay.js';
import type { Audience, ServedOutput } from '../pipeline/serve.js';
import type { Session } from '../pipeline/session.js';
import { TargetRun } from '../pipeline/target-run.js';
import { MANIFEST, parseManifest } from '../stages/output/manifest.js';
import { readVariantOnDisk } from '../stages/output/find-drift.js';
import { choosesAtStartup, hasActiveVariant, type Target } from '../stages/project/project.js';
import { renderProblem, describeServerOnlyImport } from './messages.js';

export interface Ban {
  readonly path: string;
  readonly target: Target;
  /** The error, given the ids of the modules that import the file, where they are known. */
  describe(importers: readonly string[]): string;
}

/** The generated modules that contain the fallback values of start-up keys. */
const HOLDS_FALLBACKS = /^(load|all)\.c?[jt]s$/;

/** What the last `gen` wrote for a target that this run does not build. */
function listWrittenFiles({ out }: Target): string[] {
  const manifest = tryStep(ignore, () =>
    parseManifest(peekFileText(join(out, MANIFEST)), MANIFEST),
  );
  return Array.from(manifest?.keys() ?? [], (name) => resolve(out, name));
}

function banServerOnly(target: Target, paths: readonly string[], { host }: Session): Ban[] {
  const describe = (ids: readonly string[]): string =>
    describeServerOnlyImport(
      target,
      ids.map((id) => (isAbsolute(id) ? host.nameOf(id) : id)),
    );
  return paths.map((path) => ({ path, target, describe }));
}

/** Bans the modules that hold private `.env` values: only a built target can have them removed. */
function banPrivateValues(target: Target): Ban[] {
  const message = `a browser build imports the private \`.env\` values of \`${target.name}\``;
  const hint = "add the target to the plugin's `targets`, and it leaves them out";
  const describe = (): string => renderProblem(error('server-only', message, undefined, hint));
  return listWrittenFiles(target)
    .filter((path) => HOLDS_FALLBACKS.test(toRelativePath(target.out, path)))
    .map((path) => ({ path, target, describe }));
}

/**
 * Bans an unbuilt target's modules if, on disk, they hold another variant than this release needs.
 */
function banOtherVariant(target: Target, { session, settings }: TargetRun): Ban[] {
  // `given` has the plugin's `params`, and `choosing` what else selects a variant, such as the
  // mode. With `isRelease`, a parameter that nothing chooses takes its production value.
  const { given, choosing } = settings;
  if (!choosing?.isRelease || target.params.length === 0 || !hasActiveVariant(target)) {
    return [];
  }
  // A silent run, only to learn which variant this build would choose. The generated file is no
  // input of the build, so `runUnobserved` keeps that read from being recorded.
  const run = tryStep(ignore, () => TargetRun.probe(session.quiet(), target, { given, choosing }));
  const held = run && runUnobserved(() => readVariantOnDisk(session.host, target, run.variants));
  if (!run || !held || held === run.active) {
    return [];
  }
  const message = `the files of \`${target.name}\` hold ${showParams(held)}, but this build takes ${showParams(run.active)}`;
  const hint = "add the target to the plugin's `targets`";
  const describe = (): string => renderProblem(error('not-served', message, undefined, hint));
  return listWrittenFiles(target)
    .filter((path) => /^(index|load)\./.test(toRelativePath(target.out, path)))
    .map((path) => ({ path, target, describe }));
}

/** Bans the files of an unbuilt target that must not reach a browser. */
function banUnbuiltInBrowser({ target, entries }: Neighbour, session: Session): Ban[] {
  if (target.serverOnly) {
    // Drop the setting's place, so that no source line is quoted: no schema was read, so a secret
    // on that line would not be hidden.
    return banServerOnly({ ...target, serverOnly: undefined }, listWrittenFiles(target), session);
  }
  // `entries` are those of the target's recipe, and their ingredients are its sources, as written.
  const ingredients = entries.flatMap((entry) => entry.ingredients);
  return ingredients.some((each) => getChild(each, 'inline')) ? banPrivateValues(target) : [];
}

/** The bans of the targets that the plugin's `targets` leaves out. */
function banUnbuiltTargets(outputs: readonly ServedOutput[], audience: Audience): Ban[] {
  const isUnbuilt = ({ name }: Target): boolean =>
    !outputs.some(({ target }) => target.name === name);
  const { run } = outputs[0] ?? {};
  const unbuilt = run?.session.project.targets.filter(isUnbuilt) ?? [];
  if (!run || unbuilt.length === 0) {
    return [];
  }
  const neighbours = audience === 'browser' ? listOtherTargets(run.session, run.target) : [];
  return [
    ...unbuilt.flatMap((target) => banOtherVariant(target, run)),
    ...neighbours
      .filter(({ target }) => isUnbuilt(target))
      .flatMap((each) => banUnbuiltInBrowser(each, run.session)),
  ];
}

/**
 * Bans the modules that choose a variant at start-up, if the build adds values of its own (from an
 * `only: build` source). Those modules hold only the committed variants, and so would lack the
 * values. That is a mistake only in a bundle that imports one.
 */
function banUnreachedModules({ run, target, files }: ServedOutput): Ban[] {
  const problem = findUnreachedLayer(run);
  // It is a warning, so it bans nothing unless the project makes it an error.
  if (!problem || decideLevel(problem, run.session.log.policy) !== 'error') {
    return [];
  }
  // `current` always chooses at start-up. With `choosesAtStartup`, `index` and `load` do so too.
  const chooses = choosesAtStartup(target) ? /^(current|index|load)\./ : /^current\./;
  const describe = (): string => renderProblem({ ...problem, severity: 'error' });
  return files
    .filter(({ path }) => chooses.test(toRelativePath(target.out, path)))
    .map(({ path }) => ({ path, target, describe }));
}

/**
 * Lists every ban for a server or a browser bundle. Of two bans on one file, the later one wins.
 */
export function listBans(outputs: readonly ServedOutput[], audience: Audience): Ban[] {
  const serverOnly = outputs
    .filter(({ target }) => target.serverOnly && audience === 'browser')
    .flatMap(({ target, files, run }) => {
      const paths = files.map(({ path }) => path);
      return banServerOnly(target, paths, run.session);
    });
  return [
    ...outputs.flatMap(banUnreachedModules),
    ...serverOnly,
    ...banUnbuiltTargets(outputs, audience),
  ];
}
