import { tryStep, ignore } from '../../base/diagnostics/problem.js';
import type { Node } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import { ChecksFile, type Variant } from '../../stages/schema/checks/checks-file.js';
import { TargetRun } from '../target-run.js';

// Runs the user's own checks: the module that a target names under `checks`. Each check gets a
// finished variant, and all variants to compare it with.
//
// A variant is one choice of parameters, such as `env=prod`. `bake` gives its finished values:
// resolved, and then cut down by `finish` to the part that the target writes.

/** The target as `gen` sees it, with its diagnostics discarded. */
function openQuietBuild({ session, target, settings: { given, choosing } }: TargetRun): TargetRun {
  return TargetRun.build(session.quiet(), target, { given, choosing });
}

/** Checks each of `subjects`, with `all` to compare against, and reports under its parameters. */
function runChecksFile(
  run: TargetRun,
  subjects: readonly Variant[],
  all: readonly Variant[],
): void {
  const { target, session } = run;
  const { checks } = target;
  tryStep(session.log.report, () => {
    const file = checks && (run.checksFile ??= new ChecksFile(checks, session.host));
    const problems = file?.run(subjects, all);
    subjects.forEach(({ params }, i) => problems?.[i]?.forEach(run.reportFor(params)));
  });
}

/**
 * Runs a target's `checks` on every variant. The trees are resolved but not yet finished, and must
 * have no errors.
 */
export function checkVariants(run: TargetRun, trees: ReadonlyMap<Params, Node>): void {
  if (run.target.checks) {
    const variants = Array.from(trees, ([params, tree]) => ({ params, tree: run.finish(tree) }));
    runChecksFile(run, variants, variants);
  }
}

/**
 * Runs the checks on the chosen variant as this run has it, with its variables and its uncommitted
 * sources (`only: local`, `only: build`), which `run.overlay` adds.
 */
export function checkActive(run: TargetRun): void {
  if (!run.target.checks) {
    return;
  }
  const active = { params: run.active, tree: run.overlay.bake(run.active) };
  if (run.session.log.hasErrors) {
    return;
  }
  // A live run reads variables and secrets, so the other variants come from an ordinary build.
  const build = run.kind === 'live' ? (run.quietBuild ??= openQuietBuild(run)) : run;
  const index = run.variants.indexOf(run.active);
  const all = build.variants.flatMap((params, i) => {
    const other = (): Variant => ({ params, tree: build.bake(params) });
    return i === index ? active : (tryStep(ignore, other) ?? []);
  });
  runChecksFile(run, [active], all);
}
