// Warns when a run may write another variant than the user meant. A variant is one value for each
// parameter, such as `env=prod`, and a parameter's `from` lists the variables that may choose it.
// The "active" variant is the one that the generated `index` holds; `run.choice` records how each
// of its parameters was chosen. `hasActiveVariant` is false for a target (one configuration to
// generate) whose program picks the variant when it starts. `settings.choosing` says whether a
// bundler's plugin runs us, and whether for a release. Advice is a warning that does not fail the
// build.
import { asAdvice, ignore, warning } from '../../base/diagnostics/problem.js';
import { formatNameList } from '../../base/diagnostics/wording.js';
import { runUnobserved } from '../../base/host/inputs/observer.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { getParam, showParams } from '../../base/tree/params.js';

import { readVariantOnDisk } from '../../stages/output/find-drift.js';
import {
  listUnchosenParameters,
  refuseForcedProduction,
} from '../../stages/project/choose-variant.js';
import { hasActiveVariant, type Target } from '../../stages/project/project.js';
import type { TargetRun } from '../target-run.js';

/** How to report a parameter that takes its first value because nothing chose one. */
export type FallbackRule = 'error' | 'warning' | 'allow';

function declares({ params }: Target, name: string): boolean {
  return params.some((parameter) => parameter.name === name);
}

/**
 * `prebake gen env=staging && npm run build`: the build chooses again, and does not see the earlier
 * choice.
 */
function warnOfReplacedVariant({ session, target, variants, choice, settings }: TargetRun): void {
  const { host, log } = session;
  const isBuildScript = /^(pre)?build(:|$)/.test(host.env.npm_lifecycle_event ?? '');
  if (!isBuildScript && !(settings.choosing?.isPlugin && settings.choosing.isRelease)) {
    return;
  }
  // The variant that `index` holds now, as an item of `variants`. Unobserved: that file is not
  // recorded as an input of this run.
  const held = runUnobserved(() => readVariantOnDisk(host, target, variants));
  if (!held || held === variants[0]) {
    return;
  }
  for (const { name, from, at } of target.params) {
    // Chosen by an argument, an environment variable or the bundler's mode, and not by a default.
    const isAsked = ['given', 'variable', 'mode'].includes(choice.origins.get(name) ?? '');
    if (isAsked || held[name] === choice.params[name]) {
      continue;
    }
    // This warning will not recur, so a later `gen` must not be skipped and replay it.
    host.inputs.markUnrepeatable('the earlier output');
    const message = `the generated files held ${showParams(held)}, but this build takes ${showParams(choice.params)}`;
    const way = from[0]
      ? `set ${from[0]}=${held[name]} for the build`
      : `give \`${name}\` a \`from\` variable, and set it for the build`;
    log.report(
      asAdvice(
        warning(
          'default-variant',
          message,
          at,
          `an earlier \`gen\` does not choose for a build: ${way}`,
        ),
      ),
    );
  }
}

/**
 * Advises that `prebake gen env=prod` has no effect if every target with `env` chooses at start-up.
 */
function warnOfIdleParams(runs: readonly TargetRun[]): void {
  for (const { session, target, settings } of runs) {
    for (const { name, from, at } of target.params) {
      const value = getParam(settings.given, name);
      const isUsed = runs.some((run) => declares(run.target, name) && hasActiveVariant(run.target));
      if (value === undefined || isUsed || from.length === 0) {
        continue;
      }
      const message = `\`${name}=${value}\` changes nothing: \`${target.name}\` chooses its variant when the program starts`;
      const hint = `set ${from[0]}=${value} where the program runs`;
      session.log.report(asAdvice(warning('bad-parameter', message, at, hint)));
    }
  }
}

/**
 * Reports what is doubtful about the active variants of runs that are about to be written or
 * bundled.
 */
export function reportChoices(runs: readonly TargetRun[], rule: FallbackRule): void {
  // Skip a plugin's runs: its `params` do take effect, in the modules that it serves from memory.
  warnOfIdleParams(runs.filter(({ settings }) => !settings.choosing?.isPlugin));
  for (const run of runs.filter(({ target }) => hasActiveVariant(target))) {
    // Fails if nothing chose production, and the target's `exclude` merely led to it.
    refuseForcedProduction(run.target, run.choice);
    const fallbacks = listUnchosenParameters(run.target, run.choice, run.settings.choosing);
    if (rule === 'allow' || fallbacks.length === 0) {
      warnOfReplacedVariant(run);
      continue;
    }
    for (const problem of fallbacks) {
      run.session.log.report({ ...problem, severity: rule });
    }
  }
}

/**
 * Warns of a condition in the recipe (the file that selects each variant's sources) on a parameter
 * that this target has no value for: if another target declares it, or in a build for release of a
 * target that declares none.
 */
export function warnOfUnsetParams(run: TargetRun): void {
  const { session, target, settings } = run;
  const others = session.project.targets.filter((other) =>
    other.params.some(({ name }) => !declares(target, name)),
  );
  const isOpenRelease = target.params.length === 0 && settings.choosing?.isRelease === true;
  if (others.length === 0 && !isOpenRelease) {
    return;
  }
  const steps = run.variants.flatMap((params) => run.reader.select(params, ignore));
  const conditions = new Set(steps.flatMap(({ entry }) => entry.conditions));
  for (const { name, node } of conditions) {
    if (getParam(run.active, name) !== undefined) {
      continue;
    }
    const owners = others.filter((other) => declares(other, name)).map((other) => other.name);
    const tests = `the recipe of \`${target.name}\` tests \`${name}\``;
    if (owners.length > 0) {
      const message = `${tests}, which is declared only for ${formatNameList(owners, 'and')}`;
      const hint = `declare it for \`${target.name}\` too, or move \`params\` to the top of the project file`;
      session.log.report(warning('missing-parameter', message, getKeyPlace(node), hint));
    } else if (isOpenRelease) {
      const message = `${tests}, and this build gives it no value`;
      const hint = 'declare it under `params`, with a `production` value';
      session.log.report(asAdvice(warning('default-variant', message, getKeyPlace(node), hint)));
    }
  }
}
