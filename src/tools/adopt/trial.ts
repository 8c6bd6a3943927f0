// Builds the project that `init` has just written, in memory, to find what `prebake gen` will say
// of it. A variant is the configuration for one choice of parameters, such as `env=prod`, and a
// layer is the values that one file gives it.
import type { Code } from '../../base/diagnostics/codes.js';
import { type Diagnostic, PrebakeError } from '../../base/diagnostics/diagnostic.js';
import { Log } from '../../base/diagnostics/log.js';
import { tryStep, ignore } from '../../base/diagnostics/problem.js';
import { JUST_WARN, type WarningPolicy } from '../../base/diagnostics/warning-policy.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { buildOutputs } from '../../pipeline/build.js';
import { openRuns } from '../../pipeline/generate.js';
import { locateProject, openProject } from '../../pipeline/open-project.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { mapChildren } from '../../base/tree/walk.js';
import { isPublicName } from '../../stages/sources/other-tools/dotenv/names.js';
import { locateLikelySecrets } from './examine.js';
import { getBareVariables } from './proof/prove.js';

export interface TrialBuild {
  /** Warnings stay warnings here, even those that would fail the build. */
  readonly diagnostics: readonly Diagnostic[];
  /** The codes of the warnings that would fail the build. */
  readonly raised: readonly Code[];
  /** None if the project file cannot be read. */
  readonly runs: readonly TargetRun[];
}

/** The codes of the log's warnings that a policy makes errors. */
function listRaisedCodes(log: Log, policy: WarningPolicy): Code[] {
  const lenient = log.policy;
  const listCodes = (wanted: Diagnostic['severity']): Code[] =>
    log.diagnostics().flatMap(({ severity, code }) => (severity === wanted ? code : []));
  const warned = new Set(listCodes('warning'));
  // `obey` also judges again what is already logged.
  log.obey(policy);
  const failing = listCodes('error');
  log.obey(lenient);
  return [...warned].filter((code) => failing.includes(code)).sort();
}

/**
 * Works out every variant as `gen` would on a machine with no variables set, and writes nothing.
 */
export async function tryProject(cwd: string): Promise<TrialBuild> {
  const log = new Log();
  let runs: TargetRun[] = [];
  let policy = JUST_WARN;
  try {
    const session = openProject(locateProject({ cwd, env: getBareVariables() }), log);
    // Keep the project's own policy for later, and let no warning stop this build.
    policy = log.policy;
    log.obey({ ...JUST_WARN, projectFile: policy.projectFile });
    runs = openRuns(session, {});
    // The build is synchronous, and throws where it must wait. This runs it again after each wait.
    await runUntilSettled(() => buildOutputs(runs));
    return { diagnostics: log.diagnostics(), raised: listRaisedCodes(log, policy), runs };
  } catch (thrown) {
    const error = log.toError(thrown);
    if (error instanceof PrebakeError) {
      return { diagnostics: error.diagnostics, raised: listRaisedCodes(log, policy), runs };
    }
    throw error;
  }
}

/**
 * The places and keys of the likely secrets in every layer that a build reads, less the public
 * names, such as `VITE_…`, which the bundler writes into the page anyway.
 */
export function findTrialSecrets({ runs }: TrialBuild): string[] {
  const layers = runs.flatMap((run) =>
    run.variants.flatMap((params) => tryStep(ignore, () => run.layers(params)) ?? []),
  );
  const trees = [...new Set(layers)].flatMap(({ tree, ingredient }) =>
    // A function is a layer that is computed from the earlier ones, and has no values to search.
    typeof tree === 'function'
      ? []
      : mapChildren(tree, (node, name) => (isPublicName(name, ingredient) ? undefined : node)),
  );
  return [...new Set(trees.flatMap(locateLikelySecrets))];
}
