import { attempt, ignore } from '../../base/diagnostics/problem.js';
import { remember } from '../../base/tree/memo.js';
import type { Node } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import { ChecksFile, type Variant } from '../../stages/schema/checks/checks-file.js';
import { TargetRun } from '../target-run.js';

/** The loaded checks, for one run of a target. */
const files = new WeakMap<TargetRun, ChecksFile>();
/** For a live run, the build that gives the other variants. It is kept, since a wait starts the work again. */
const builds = new WeakMap<TargetRun, TargetRun>();

/** The target as `gen` sees it, with its diagnostics discarded. */
function quietBuild({ session, target, settings: { given, choosing } }: TargetRun): TargetRun {
  return TargetRun.build(session.quiet(), target, { given, choosing });
}

function check(run: TargetRun, subjects: readonly Variant[], all: readonly Variant[]): void {
  const { target, session } = run;
  const { checks } = target;
  attempt(session.log.report, () => {
    const file = checks && remember(files, run, () => new ChecksFile(checks, session.host));
    const problems = file?.run(subjects, all);
    subjects.forEach(({ params }, i) => problems?.[i]?.forEach(run.reportFor(params)));
  });
}

/** Runs a target's `checks` on every variant. The trees are those of `bakeAll`, and must have no errors. */
export function checkVariants(run: TargetRun, trees: ReadonlyMap<Params, Node>): void {
  if (run.target.checks) {
    const variants = Array.from(trees, ([params, tree]) => ({ params, tree: run.finish(tree) }));
    check(run, variants, variants);
  }
}

/** Runs them on the active variant as this run has it, with its variables and `only` layers. */
export function checkActive(run: TargetRun): void {
  if (!run.target.checks) {
    return;
  }
  const active = { params: run.active, tree: run.overlay.bake(run.active) };
  if (run.session.log.hasErrors) {
    return;
  }
  const build = run.kind === 'live' ? remember(builds, run, () => quietBuild(run)) : run;
  const index = run.variants.indexOf(run.active);
  const all = build.variants.flatMap((params, i) => {
    const other = (): Variant => ({ params, tree: build.bake(params) });
    return i === index ? active : (attempt(ignore, other) ?? []);
  });
  check(run, [active], all);
}
