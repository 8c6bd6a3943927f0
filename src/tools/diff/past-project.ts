// Bakes every variant of a project for `--since`: as it is now, and as it was at a git ref. The old
// project is baked in a `Snapshot`, which at first holds only the files that are likely to be read.
// If that is not enough, the rest is written and the bake is repeated.
//
// To bake is to work out all values. A target is one configuration to generate, and a variant is
// one combination of its parameters, such as `env=prod`.
import { basename, join } from 'node:path';
import { type Diagnostic, PrebakeError } from '../../base/diagnostics/diagnostic.js';
import { Host } from '../../base/host/host.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { bakeAll } from '../../pipeline/build.js';
import { JUST_WARN } from '../../base/diagnostics/warning-policy.js';
import { Log } from '../../base/diagnostics/log.js';
import { openProject, PROJECT_FILES } from '../../pipeline/open-project.js';
import type { Session } from '../../pipeline/session.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import type { Target } from '../../stages/project/project.js';
import { markSecretVariables } from '../../base/secrets/mark-secret.js';
import type { Node } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import { openEveryVariant } from '../history/columns.js';
import { type ComparedVariant, toComparedVariant } from './compare.js';
import { Snapshot } from './snapshot.js';

export interface BakedTarget {
  readonly variants: ReadonlyMap<Params, ComparedVariant>;
  /** The variant that is chosen when nothing is given and no variable is set. */
  readonly defaultVariant: Params;
}

/** Each target by its name. */
type BakedTargets = Map<string, BakedTarget>;

/** Bakes every variant. `given` matters only to a target that declares no parameters. */
export async function bakeTargets(
  session: Session,
  targets: readonly Target[],
  given: Params,
): Promise<BakedTargets> {
  const runs = targets.map((target) => openEveryVariant(session, target, given));
  // `runUntilSettled` runs the callback again after each wait, as for a remote file.
  const baked = await runUntilSettled(() => runs.map((run) => ({ run, trees: [...bakeAll(run)] })));
  session.log.stopIfFailed();
  const finish = (run: TargetRun, whole: Node): ComparedVariant => {
    // `finish` cuts the tree down to the part that the target emits. `variables` are those that a
    // deployment may set, and `markSecretVariables` flags the values that came from a secret's
    // variable.
    const { tree, variables } = toComparedVariant(run.target, run.finish(whole));
    return { tree: markSecretVariables(tree, session.host), variables };
  };
  return new Map(
    baked.map(({ run, trees }) => [
      run.target.name,
      {
        variants: new Map(trees.map(([params, whole]) => [params, finish(run, whole)])),
        defaultVariant: run.active,
      },
    ]),
  );
}

function prefixWithRef(diagnostic: Diagnostic, ref: string): Diagnostic {
  const places = diagnostic.places.map((place) => ({ ...place, file: `${ref}:${place.file}` }));
  return { ...diagnostic, message: `at ${ref}, ${diagnostic.message}`, places };
}

/**
 * Bakes the named targets (all, if none is named) as they were at a git ref. The result is empty if
 * the project did not exist then.
 */
export async function bakePast(
  now: Session,
  ref: string,
  names: readonly string[],
  given: Params,
): Promise<{ commit: string; baked: BakedTargets }> {
  const snapshot = new Snapshot(now.host, ref);
  const bake = async (mayRetry: boolean): Promise<BakedTargets> => {
    const root = snapshot.pathOf(now.host.root);
    const host = new Host({
      root,
      cwd: snapshot.pathOf(now.host.cwd),
      env: now.host.env,
      debug: now.host.debug,
    });
    // Keys that are secret now must be masked in excerpts of the old files too.
    const log = new Log();
    for (const name of now.log.secretNames) {
      log.secretNames.add(name);
    }
    now.host.secretVariables.forEach((name) => host.secretVariables.add(name));
    // The project file may have had another of its usual names then. A custom name must match.
    const own = now.project.file === undefined ? [] : [basename(now.project.file)];
    const candidates = own.every((name) => PROJECT_FILES.includes(name))
      ? [...own, ...PROJECT_FILES]
      : own;
    const file = candidates.map((name) => join(root, name)).find((path) => host.kindOf(path));
    // A project needs no project file if it has this default recipe.
    if (file === undefined && !host.kindOf(join(root, 'recipes', 'recipe.yml'))) {
      return new Map();
    }
    let baked: BakedTargets | undefined;
    let errors: Diagnostic[] = [];
    try {
      const session = openProject({ host, file }, log);
      // An old commit cannot be fixed, so its warnings never count as errors.
      log.obey(JUST_WARN);
      // A script may read any file without our knowing, so it needs them all.
      if (session.project.scripts.size > 0) {
        snapshot.complete();
        snapshot.applyAllFilters();
      }
      const targets = session.project.targets.filter(
        ({ name }) => names.length === 0 || names.includes(name),
      );
      baked = await bakeTargets(session, targets, given);
    } catch (thrown) {
      const error = log.toError(thrown);
      if (!(error instanceof PrebakeError)) {
        throw error;
      }
      errors = error.diagnostics.filter(({ severity }) => severity === 'error');
    }
    // Files that only the old project reads have not been through git's filters (git-crypt, LFS)
    // yet. If any needed that, bake again.
    if (snapshot.applyFilters(host.inputs.listPaths('file'))) {
      return bake(mayRetry);
    }
    // `host.inputs` records the paths that were read (`file`) or looked for in vain (`absent`).
    // Even a success is repeated if it looked for a file that the snapshot has not written yet.
    if (
      baked &&
      !(mayRetry && host.inputs.listPaths('absent').some((path) => snapshot.lacks(path)))
    ) {
      return baked;
    }
    if (!mayRetry) {
      throw new PrebakeError(errors.map((each) => prefixWithRef(each, ref)));
    }
    snapshot.complete();
    return bake(false);
  };
  try {
    // `fill` writes the likely files to a temporary folder, and `complete` the rest.
    snapshot.fill();
    return { commit: snapshot.commit, baked: await bake(true) };
  } finally {
    snapshot.remove();
  }
}
