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
  // The build reports some of these too, but here they are findings, and each is told once.
  const leftToLint = CHECKS.map((check) => [check, 'off'] as const);
  session.log.obey({ ...policy, byCode: new Map([...policy.byCode, ...leftToLint]) });
  const outputs = new Set(
    buildOutputs(runs, progress).flatMap(({ files }) => files.map(({ path }) => path)),
  );
  const allFacts = runs.map(factsOf);
  // Even when it is skipped: no other finding's excerpt may show a likely secret.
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
  // An entry that nothing reaches is in no tree, so only names can tell its secrets.
  const isSecret = (name: string): boolean => session.log.isSecret(name) || soundsSecret(name);
  const findings = [...distinct.values()].flatMap((problem) =>
    levelOf(problem, policy) === 'off' ? [] : toDiagnostic(withWaiver(problem, policy), isSecret),
  );
  return { findings, unchecked: policy.byCode.get('unread-key') === 'off' ? [] : unchecked };
}
