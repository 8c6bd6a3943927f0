// `loadConfig`: the variant that a build will ship, for the bundler's own config file.
import { Log } from '../base/diagnostics/log.js';
import { error, fail, messageOf } from '../base/diagnostics/problem.js';
import { listOf } from '../base/diagnostics/wording.js';
import { settle } from '../base/host/pending.js';
import type { Node } from '../base/tree/node.js';
import { type Params, showParams } from '../base/tree/params.js';
import { awaitsStartup } from '../base/tree/startup-value.js';
import { toValue } from '../base/tree/value.js';
import { mapChildren } from '../base/tree/walk.js';
import { buildModels } from '../pipeline/build.js';
import { locateProject, openProject, targetsNamed } from '../pipeline/open-project.js';
import { bundlerRuns, type Occasion } from '../pipeline/serve.js';
import type { Project, Target } from '../stages/project/project.js';
import type { Generated } from './generated.js';
import { plainError, renderProblem } from './messages.js';
import type { BundlerOptions } from './options.js';

/** The variant that a call of `loadConfig` chose by itself, which the plugin must choose too. */
export interface LoadedVariant {
  readonly target: Target;
  readonly params: Params;
  readonly occasion: Occasion;
}

/** Those since a plugin was last made. A config file calls `loadConfig` first, and then makes its plugin. */
const unclaimed: LoadedVariant[] = [];

/** Of several targets, the site's: the only one that a browser may have, or the one named `config`. */
function chooseTarget(project: Project, names: readonly string[] = []): Target {
  const named = targetsNamed(project, names);
  const target = [
    named,
    named.filter(({ name }) => name === 'config'),
    named.filter(({ serverOnly }) => !serverOnly),
  ].find(({ length }) => length === 1)?.[0];
  if (!target) {
    const all = named.map(({ name }) => name);
    const message = `\`loadConfig\` gives one target, and there are ${listOf(all, 'and')}`;
    fail('usage', message, undefined, `name one, as in \`{ targets: ['${all[0]}'] }\``);
  }
  return target;
}

function dropStartupKeys(node: Node): Node | undefined {
  return awaitsStartup(node) ? undefined : mapChildren(node, dropStartupKeys);
}

/** What `config` will be on this occasion. It writes nothing, and leaves the warnings to the plugin. */
export async function bakeForBundler(
  options: BundlerOptions,
  occasion: Occasion,
): Promise<unknown> {
  const log = new Log();
  try {
    const session = openProject(locateProject(options), log);
    const target = chooseTarget(session.project, options.targets);
    // `params` may name a parameter that only another target has.
    const runs = bundlerRuns(session, options, occasion).filter(
      (run) => run.target.name === target.name,
    );
    const [model] = await settle(() => buildModels(runs));
    if (model && !options.params && !options.env) {
      unclaimed.push({ target, params: model.active.params, occasion });
    }
    return model && toValue(mapChildren(model.active.tree, dropStartupKeys), 'live');
  } catch (thrown) {
    throw plainError(messageOf(log.toError(thrown)));
  }
}

/** The calls of `loadConfig` that belong to the plugin which is being made. */
export function claimLoadedVariants(): LoadedVariant[] {
  return unclaimed.splice(0);
}

/** The error if the plugin has options that `loadConfig` lacked, so that the two took different variants. */
export function findOtherVariant(
  loaded: readonly LoadedVariant[],
  { mode, only }: Occasion,
  { runs }: Generated,
): string | undefined {
  for (const { target, params, occasion } of loaded) {
    const run = runs.find((each) => each.target.out === target.out);
    const isSameOccasion = occasion.mode === mode && occasion.only.join() === only.join();
    if (run && isSameOccasion && showParams(run.active) !== showParams(params)) {
      const message = `\`loadConfig\` gave ${showParams(params)}, but this build takes ${showParams(run.active)}`;
      const hint = 'give it the same options as the plugin';
      return renderProblem(error('not-served', message, undefined, hint));
    }
  }
  return undefined;
}
