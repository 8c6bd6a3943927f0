// Implements `loadConfig`, which gives a bundler's config file the variant that the build will
// ship. That call comes before the plugin runs, so its choice is recorded, and the plugin later
// checks that it has chosen the same variant.
//
// A target is one configuration of the project, and a variant is one combination of its parameters,
// such as `env=prod region=eu`. `model.active` is the variant that was chosen.
import { Log } from '../base/diagnostics/log.js';
import { error, fail, getErrorMessage } from '../base/diagnostics/problem.js';
import { formatNameList } from '../base/diagnostics/wording.js';
import { runUntilSettled } from '../base/host/pending.js';
import type { Node } from '../base/tree/node.js';
import { type Params, showParams } from '../base/tree/params.js';
import { awaitsStartup } from '../base/tree/startup-value.js';
import { toValue } from '../base/tree/value.js';
import { mapChildren } from '../base/tree/walk.js';
import { buildModels } from '../pipeline/build.js';
import { locateProject, openProject, selectTargets } from '../pipeline/open-project.js';
import { openBundlerRuns, type BuildContext } from '../pipeline/serve.js';
import type { Project, Target } from '../stages/project/project.js';
import type { Generated } from './generated.js';
import { createPlainError, renderProblem } from './messages.js';
import type { BundlerOptions } from './options.js';

/** The variant that a call of `loadConfig` chose by itself, which the plugin must choose too. */
export interface LoadedVariant {
  readonly target: Target;
  readonly params: Params;
  readonly buildContext: BuildContext;
}

/**
 * The choices made since a plugin was last created. A config file calls `loadConfig` first, and
 * then creates the plugin, which claims them.
 */
const unclaimed: LoadedVariant[] = [];

/**
 * Picks the only target, else the one named `config`, else the only one that is not `serverOnly`.
 */
function chooseTarget(project: Project, names: readonly string[] = []): Target {
  const named = selectTargets(project, names);
  const target = [
    named,
    named.filter(({ name }) => name === 'config'),
    named.filter(({ serverOnly }) => !serverOnly),
  ].find(({ length }) => length === 1)?.[0];
  if (!target) {
    const all = named.map(({ name }) => name);
    const message = `\`loadConfig\` gives one target, and there are ${formatNameList(all, 'and')}`;
    fail('usage', message, undefined, `name one, as in \`{ targets: ['${all[0]}'] }\``);
  }
  return target;
}

/** Drops the keys that are read from environment variables only when the program starts. */
function dropStartupKeys(node: Node): Node | undefined {
  return awaitsStartup(node) ? undefined : mapChildren(node, dropStartupKeys);
}

/**
 * Returns the value that `config` will have in this build. It writes nothing, and leaves warnings
 * to the plugin.
 */
export async function bakeForBundler(
  options: BundlerOptions,
  buildContext: BuildContext,
): Promise<unknown> {
  const log = new Log();
  try {
    const session = openProject(locateProject(options), log);
    const target = chooseTarget(session.project, options.targets);
    // Open all runs and then filter, since `params` may name a parameter of another target.
    const runs = openBundlerRuns(session, options, buildContext).filter(
      (run) => run.target.name === target.name,
    );
    // `runUntilSettled` runs its callback again after each wait, as for a download.
    const [model] = await runUntilSettled(() => buildModels(runs));
    // With `params` or `env`, the caller chose on purpose, and may differ from the plugin.
    if (model && !options.params && !options.env) {
      unclaimed.push({ target, params: model.active.params, buildContext });
    }
    // `live` gives frozen values, with the functions and classes that they name imported.
    return model && toValue(mapChildren(model.active.tree, dropStartupKeys), 'live');
  } catch (thrown) {
    throw createPlainError(getErrorMessage(log.toError(thrown)));
  }
}

/**
 * Returns and forgets the recorded `loadConfig` calls. They belong to the plugin that is being
 * created.
 */
export function claimLoadedVariants(): LoadedVariant[] {
  return unclaimed.splice(0);
}

/**
 * The error if the plugin has options that `loadConfig` lacked, so that the two took different
 * variants.
 */
export function findOtherVariant(
  loaded: readonly LoadedVariant[],
  { mode, only }: BuildContext,
  { runs }: Generated,
): string | undefined {
  for (const { target, params, buildContext } of loaded) {
    const run = runs.find((each) => each.target.out === target.out);
    // A call for another mode may rightly differ. So may one with another `only`, which is
    // `['build']` in a build, `['local']` under a dev server, and empty in tests.
    const isSameContext = buildContext.mode === mode && buildContext.only.join() === only.join();
    if (run && isSameContext && showParams(run.active) !== showParams(params)) {
      const message = `\`loadConfig\` gave ${showParams(params)}, but this build takes ${showParams(run.active)}`;
      const hint = 'give it the same options as the plugin';
      return renderProblem(error('not-served', message, undefined, hint));
    }
  }
  return undefined;
}
