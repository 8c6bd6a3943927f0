import { mapAll } from '../base/diagnostics/problem.js';
import { isInside } from '../base/host/locations.js';
import type { Params } from '../base/tree/params.js';
import type { Model } from '../stages/emit/model.js';
import type { Drift } from '../stages/output/drift.js';
import { findDrift } from '../stages/output/find-drift.js';
import { variantOnDisk } from '../stages/output/variant-on-disk.js';
import { chooseVariant } from '../stages/project/choose-variant.js';
import { choosesAtStartup } from '../stages/project/project.js';
import { buildModels, outputOf, type Progress, warnOfShadows } from './build.js';
import type { Session } from './session.js';
import type { TargetRun } from './target-run.js';
import type { CheckResult } from './types.js';

/** A target whose files are up to date, but for another active variant than they should have. */
export interface OtherVariant {
  readonly target: string;
  readonly found: Params;
  readonly expected: Params;
}

export interface Checked extends Omit<CheckResult, 'warnings'> {
  readonly otherVariants: readonly OtherVariant[];
}

/** The two variants that a target's files are compared with. */
interface Candidates {
  readonly model: Model;
  /** Drift is reported against this one. */
  readonly expected: Params;
  /** What the files may hold instead. */
  readonly other: Params;
  readonly isOtherAllowed: boolean;
}

/** In edition 2 a checkout is right on every machine, so the files need not follow the variables. */
function allowedVariants({ session, target, variants, active, settings }: TargetRun): Params[] {
  if (!target.edition.commitsDefaultVariant) {
    return [active];
  }
  const ignoredVariables = target.params.flatMap(({ from }) => from);
  const request = { given: settings.given, ignoredVariables };
  return [chooseVariant(target, variants, request, session.host).params, active];
}

function candidatesOf(run: TargetRun, model: Model): Candidates {
  const allowed = allowedVariants(run);
  const other = variantOnDisk(run.session.host, run.target, run.variants) ?? run.active;
  const [usual = run.active] = allowed;
  const isOtherAllowed = allowed.includes(other);
  return { model, expected: usual, other, isOtherAllowed };
}

function driftWith(
  session: Session,
  all: readonly Candidates[],
  which: 'expected' | 'other',
): Drift[] {
  const { host, log } = session;
  const outputs = mapAll(all, ({ model, [which]: params }) => {
    const active = model.variants.find((variant) => variant.params === params) ?? model.active;
    return outputOf({ ...model, active });
  });
  if (which === 'expected') {
    warnOfShadows(session, outputs);
  }
  log.stopIfFailed();
  return findDrift(host, outputs, log.secretNames.size > 0 ? log.isSecret : undefined);
}

function compare(
  session: Session,
  all: readonly Candidates[],
): Pick<Checked, 'drift' | 'otherVariants'> {
  const usual = driftWith(session, all, 'expected');
  const isSettled = usual.length === 0 || all.every(({ expected, other }) => expected === other);
  const withOther = isSettled ? usual : driftWith(session, all, 'other');
  const drift: Drift[] = [];
  const otherVariants: OtherVariant[] = [];
  for (const { model, expected, other, isOtherAllowed } of all) {
    const isOwn = ({ target }: Drift): boolean => target === model.target.name;
    const [first, second] = [usual.filter(isOwn), withOther.filter(isOwn)];
    drift.push(...(isOtherAllowed && first.length > 0 ? second : first));
    if (!isOtherAllowed && first.length > 0 && second.length === 0) {
      otherVariants.push({ target: model.target.name, found: other, expected });
    }
  }
  return { drift, otherVariants };
}

function describeVariable(name: string): string {
  if (name === '*') {
    return 'every variable';
  }
  return name.endsWith('*') ? `the variables ${name}` : `the variable ${name}`;
}

/** What was read that is not a file of the project, in words: why two machines may disagree on the output. */
function outsideInputs({ host }: Session, runs: readonly TargetRun[]): string[] {
  const { inputs } = host;
  const outside = inputs.listPaths('file').filter((path) => !isInside(host.root, path));
  // The output of a target that chooses at start-up is the same for every value of its parameters' variables.
  const choosing = runs.every(({ target }) => choosesAtStartup(target))
    ? runs.flatMap(({ target }) => target.params.flatMap(({ from }) => from))
    : [];
  return [
    ...inputs
      .listVariables()
      .filter((name) => !choosing.includes(name))
      .map(describeVariable),
    ...inputs.listOthers(),
    ...outside.map((path) => `the file ${host.nameOf(path)}`),
  ];
}

/** Compares what the runs would write with the disk. */
export function checkRuns(
  session: Session,
  runs: readonly TargetRun[],
  progress?: Progress,
): Checked {
  const models = buildModels(runs, progress);
  const all = runs.flatMap((run, i) => (models[i] ? [candidatesOf(run, models[i])] : []));
  const { drift, otherVariants } = compare(session, all);
  return {
    ok: drift.length === 0,
    drift,
    otherVariants,
    outsideInputs: outsideInputs(session, runs),
  };
}
