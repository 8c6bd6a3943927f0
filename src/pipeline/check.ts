import { mapAll } from '../base/diagnostics/problem.js';
import { isInside } from '../base/host/locations.js';
import type { Params } from '../base/tree/params.js';
import type { TargetModel } from '../stages/emit/model.js';
import type { Drift } from '../stages/output/drift.js';
import { findDrift, readVariantOnDisk } from '../stages/output/find-drift.js';
import { chooseVariant } from '../stages/project/choose-variant.js';
import { choosesAtStartup } from '../stages/project/project.js';
import { buildModels, printTargetOutput, type Progress, warnOfShadows } from './build.js';
import type { Session } from './session.js';
import type { TargetRun } from './target-run.js';
import type { CheckResult } from './types.js';

// `prebake check`: prints what `gen` would write, and compares it with the disk. A difference is
// "drift". A variant is one choice of parameters, such as `env=prod`, and the generated `index`
// holds the "active" one. So on drift the files are compared again with the variant that they seem
// to hold. That variant may be allowed, and otherwise makes for a clearer message.

/** A target whose files are up to date, except that the wrong variant is active. */
export interface OtherVariant {
  readonly target: string;
  readonly found: Params;
  readonly expected: Params;
}

export interface DriftCheck extends Omit<CheckResult, 'warnings'> {
  readonly otherVariants: readonly OtherVariant[];
}

/** The two variants that a target's files are compared with. */
interface VariantsToCompare {
  /**
   * All that the target's files are printed from: its finished `variants`, and the `active` one.
   */
  readonly model: TargetModel;
  /** Drift is reported against this one. */
  readonly expected: Params;
  /** The variant that the files on disk seem to hold. */
  readonly other: Params;
  readonly isOtherAllowed: boolean;
}

/**
 * The variants that may be active on disk, the usual one first. With `edition: 2` in the project
 * file, that is the default variant, so that a checkout passes whatever variables a machine has.
 */
function listAllowedVariants({ session, target, variants, active, settings }: TargetRun): Params[] {
  if (!target.edition.commitsDefaultVariant) {
    return [active];
  }
  // `from` has the variables that may choose a parameter. Choose again as if none were set.
  const ignoredVariables = target.params.flatMap(({ from }) => from);
  const request = { given: settings.given, ignoredVariables };
  return [chooseVariant(target, variants, request, session.host).params, active];
}

function chooseVariantsToCompare(run: TargetRun, model: TargetModel): VariantsToCompare {
  const allowed = listAllowedVariants(run);
  const other = readVariantOnDisk(run.session.host, run.target, run.variants) ?? run.active;
  const [usual = run.active] = allowed;
  const isOtherAllowed = allowed.includes(other);
  return { model, expected: usual, other, isOtherAllowed };
}

function findDriftAgainst(
  session: Session,
  all: readonly VariantsToCompare[],
  which: 'expected' | 'other',
): Drift[] {
  const { host, log } = session;
  const outputs = mapAll(all, ({ model, [which]: params }) => {
    const active = model.variants.find((variant) => variant.params === params) ?? model.active;
    return printTargetOutput({ ...model, active });
  });
  // Warn, on the first pass only, of stale JavaScript that an import would find before the outputs.
  if (which === 'expected') {
    warnOfShadows(session, outputs);
  }
  log.stopIfFailed();
  // `isSecret` tells it which keys' values must not be shown.
  return findDrift(host, outputs, log.secretNames.size > 0 ? log.isSecret : undefined);
}

function compareWithDisk(
  session: Session,
  all: readonly VariantsToCompare[],
): Pick<DriftCheck, 'drift' | 'otherVariants'> {
  const usual = findDriftAgainst(session, all, 'expected');
  const isSettled = usual.length === 0 || all.every(({ expected, other }) => expected === other);
  const withOther = isSettled ? usual : findDriftAgainst(session, all, 'other');
  const drift: Drift[] = [];
  const otherVariants: OtherVariant[] = [];
  for (const { model, expected, other, isOtherAllowed } of all) {
    const isOwn = ({ target }: Drift): boolean => target === model.target.name;
    const fromExpected = usual.filter(isOwn);
    const fromOther = withOther.filter(isOwn);
    // Say dev is expected, and the disk holds an up-to-date prod. If prod is allowed, there is no
    // drift. If not, the drift from dev stands, and `otherVariants` explains it.
    drift.push(...(isOtherAllowed && fromExpected.length > 0 ? fromOther : fromExpected));
    if (!isOtherAllowed && fromExpected.length > 0 && fromOther.length === 0) {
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

/**
 * Describes the inputs that are not project files, which explain why two machines may get different
 * output.
 */
function describeOutsideInputs({ host }: Session, runs: readonly TargetRun[]): string[] {
  const { inputs } = host;
  const outside = inputs.listPaths('file').filter((path) => !isInside(host.root, path));
  // Omit the parameters' variables if every target's variant is chosen when the program starts:
  // they cannot change the output.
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
): DriftCheck {
  const models = buildModels(runs, progress);
  const all = runs.flatMap((run, i) =>
    models[i] ? [chooseVariantsToCompare(run, models[i])] : [],
  );
  const { drift, otherVariants } = compareWithDisk(session, all);
  return {
    ok: drift.length === 0,
    drift,
    otherVariants,
    outsideInputs: describeOutsideInputs(session, runs),
  };
}
