// `prebake lint`: builds every target, gathers facts about its variants, and runs the checks below
// on them. Each check has its own file.
import type { Code } from '../../base/diagnostics/codes.js';
import type { Diagnostic } from '../../base/diagnostics/diagnostic.js';
import { soundsSecret } from '../../base/secrets/secret-looks.js';
import type { Problem } from '../../base/diagnostics/problem.js';
import { toDiagnostic } from '../../base/diagnostics/to-diagnostic.js';
import { levelOf, withWaiver } from '../../base/diagnostics/warning-policy.js';
import { buildOutputs, type Progress } from '../../pipeline/build.js';
import type { Session } from '../../pipeline/session.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { idOf } from '../history/values.js';
import { needlessOverrides } from './needless-overrides.js';
import { plainSecrets } from './plain-secrets.js';
import { factsOf } from './target-facts.js';
import { unreachableEntries } from './unreachable-entries.js';
import { type Unchecked, unreadKeys } from './unread-keys.js';
import { unusedFiles } from './unused-files.js';

export const CHECKS = [
  'unreachable-entry',
  'unused-file',
  'needless-override',
  'plain-secret',
  'unread-key',
] as const satisfies Code[];

export type Check = (typeof CHECKS)[number];

/** Runs the checks on all of a project's targets, which must be valid. */
export function lint(
  session: Session,
  runs: readonly TargetRun[],
  skipped: readonly Check[],
  progress?: Progress,
): { findings: Diagnostic[]; unchecked: Unchecked[] } {
  const { policy } = session.log;
  // The build also warns of some of these. Turn that off, so that each finding is reported once.
  const leftToLint = CHECKS.map((check) => [check, 'off'] as const);
  session.log.obey({ ...policy, byCode: new Map([...policy.byCode, ...leftToLint]) });
  const outputs = new Set(
    buildOutputs(runs, progress).flatMap(({ files }) => files.map(({ path }) => path)),
  );
  const allFacts = runs.map(factsOf);
  // Run this check even if it is skipped: it marks likely secrets, which keeps them out of the
  // excerpts of other findings.
  const secrets = plainSecrets(allFacts);
  const unchecked: Unchecked[] = [];
  const checks: Record<Check, () => Problem[]> = {
    'unreachable-entry': () => unreachableEntries(allFacts),
    'unused-file': () => unusedFiles(session, allFacts, outputs),
    'needless-override': () => needlessOverrides(allFacts),
    'plain-secret': () => secrets,
    'unread-key': () => unreadKeys(session, allFacts, (each) => unchecked.push(each)),
  };
  const problems = CHECKS.flatMap((check) => (skipped.includes(check) ? [] : checks[check]()));
  const idOfProblem = ({ message, places }: Problem): string => `${places.map(idOf)[0]} ${message}`;
  const distinct = new Map(problems.map((problem) => [idOfProblem(problem), problem]));
  // The values of an unreachable entry were never mixed, so its secrets can be recognised only by
  // name.
  const isSecret = (name: string): boolean => session.log.isSecret(name) || soundsSecret(name);
  const findings = [...distinct.values()].flatMap((problem) =>
    levelOf(problem, policy) === 'off' ? [] : toDiagnostic(withWaiver(problem, policy), isSecret),
  );
  return { findings, unchecked: policy.byCode.get('unread-key') === 'off' ? [] : unchecked };
}
