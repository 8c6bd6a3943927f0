// `gen web` must not write what `server` keeps secret, though only `web` is built.
import { Log } from '../../base/diagnostics/log.js';
import { attempt, ignore } from '../../base/diagnostics/problem.js';
import { Host } from '../../base/host/host.js';
import { Inputs } from '../../base/host/inputs/inputs.js';
import { Waits } from '../../base/host/pending.js';
import type { Target } from '../../stages/project/project.js';
import type { Ingredient } from '../../stages/recipe/ingredient.js';
import { Session } from '../session.js';
import { TargetRun } from '../target-run.js';

/** The kinds of ingredient that run the project's own code, which a target that was not asked for must not do. */
const RUN_CODE = ['module', 'nodeConfig'];

/** What `step` gives, unless it fails or would have to wait for a URL. */
export function quietly<T>(step: () => T): T | undefined {
  return new Waits().attempt(() => attempt(ignore, step));
}

function ingredientsOf(run: TargetRun): Ingredient[] {
  const all = run.variants.flatMap(
    (params) => quietly(() => run.ingredients(params, ignore)) ?? [],
  );
  return [...new Set(all)];
}

/** The same for two ingredients that read the same thing, whichever recipe lists them. */
function idOf({ value }: Ingredient, { host }: Session): string | undefined {
  const isPath = value.kind === 'scalar' && typeof value.value === 'string';
  return isPath
    ? quietly(() => host.locate(String(value.value), value))
    : `${value.start} ${value.source.name}`;
}

/** The planned runs of the project's other targets that share an ingredient with these. Nobody hears their problems. */
export function relatedRuns(runs: readonly TargetRun[]): TargetRun[] {
  const { host, project, extensions } = runs[0]?.session ?? {};
  const others = project?.targets.filter(
    ({ name }) => !runs.some(({ target }) => target.name === name),
  );
  if (!host || !project || !extensions || !others?.length) {
    return [];
  }
  // With a host of its own: what only those targets read is not listed as an input of these.
  const { root, cwd, env } = host;
  const quiet = new Session({
    host: new Host({ root, cwd, env, inputs: new Inputs({ env, whole: host.inputs }) }),
    project,
    extensions,
    log: new Log(),
  });
  const read = new Set(runs.flatMap(ingredientsOf).map((each) => idOf(each, quiet)));
  const planned = (target: Target): TargetRun | undefined => {
    const run = TargetRun.probe(quiet, target, { given: {} });
    const own = ingredientsOf(run);
    const shares = own.some((each) => read.has(idOf(each, quiet)));
    const isInert = !own.some(({ kind }) => RUN_CODE.includes(kind));
    return shares && isInert && run.plan.startup.hasSecrets ? run : undefined;
  };
  const related = others.flatMap((target) => quietly(() => planned(target)) ?? []);
  quiet.host.secretVariables.forEach((name) => host.secretVariables.add(name));
  return related;
}
