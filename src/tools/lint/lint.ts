// `prebake lint`: builds every target, gathers facts about its variants, and runs the checks below
// on them. Each check has its own file.
//
// A target is one configuration to generate, and a variant is one combination of its parameters,
// such as `env=prod`. The log's `policy` is the project's choice of which warnings are errors, or
// are waived.
import type { Code } from '../../base/diagnostics/codes.js';
import type { Diagnostic } from '../../base/diagnostics/diagnostic.js';
import { soundsSecret } from '../../base/secrets/secret-looks.js';
import type { Problem } from '../../base/diagnostics/problem.js';
import { toDiagnostic } from '../../base/diagnostics/to-diagnostic.js';
import { decideLevel, addWaiverHint } from '../../base/diagnostics/warning-policy.js';
import { buildOutputs, type Progress } from '../../pipeline/build.js';
import type { Session } from '../../pipeline/session.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { identifyPlace } from '../history/values.js';
import { findNeedlessOverrides } from './needless-overrides.js';
import { findPlainSecrets } from './plain-secrets.js';
import { gatherTargetFacts } from './target-facts.js';
import { findUnreachableEntries } from './unreachable-entries.js';
import { type Unchecked, findUnreadKeys } from './unread-keys.js';
import { findUnusedFiles } from './unused-files.js';

export const CHECKS = [
  'unreachable-entry',
  'unused-file',
  'needless-override',
  'plain-secret',
  'unread-key',
] as const satisfies Code[];

export type LintCheck = (typeof CHECKS)[number];

/** Runs the checks on all of a project's targets, which must be valid. */
export function lintProject(
  session: Session,
  runs: readonly TargetRun[],
  skipped: readonly LintCheck[],
  progress?: Progress,
): { findings: Diagnostic[]; unchecked: Unchecked[] } {
  const { policy } = session.log;
  // The build also warns of some of these. Turn that off, so that each finding is reported once.
  const leftToLint = CHECKS.map((check) => [check, 'off'] as const);
  session.log.obey({ ...policy, byCode: new Map([...policy.byCode, ...leftToLint]) });
  // Builds in memory and writes nothing. The paths keep generated files from being called unused.
  const outputs = new Set(
    buildOutputs(runs, progress).flatMap(({ files }) => files.map(({ path }) => path)),
  );
  const allFacts = runs.map(gatherTargetFacts);
  // Run this check even if it is skipped: it marks likely secrets, which keeps them out of the
  // excerpts of other findings.
  const secrets = findPlainSecrets(allFacts);
  const unchecked: Unchecked[] = [];
  const checks: Record<LintCheck, () => Problem[]> = {
    'unreachable-entry': () => findUnreachableEntries(allFacts),
    'unused-file': () => findUnusedFiles(session, allFacts, outputs),
    'needless-override': () => findNeedlessOverrides(allFacts),
    'plain-secret': () => secrets,
    'unread-key': () => findUnreadKeys(session, allFacts, (each) => unchecked.push(each)),
  };
  const problems = CHECKS.flatMap((check) => (skipped.includes(check) ? [] : checks[check]()));
  const idOfProblem = ({ message, places }: Problem): string =>
    `${places.map(identifyPlace)[0]} ${message}`;
  const distinct = new Map(problems.map((problem) => [idOfProblem(problem), problem]));
  // The values of an unreachable entry were never mixed, so its secrets can be recognised only by
  // name.
  const isSecret = (name: string): boolean => session.log.isSecret(name) || soundsSecret(name);
  const findings = [...distinct.values()].flatMap((problem) =>
    decideLevel(problem, policy) === 'off'
      ? []
      : toDiagnostic(addWaiverHint(problem, policy), isSecret),
  );
  return { findings, unchecked: policy.byCode.get('unread-key') === 'off' ? [] : unchecked };
}
