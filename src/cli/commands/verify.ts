// `prebake verify`: checks a deployment's environment variables, from this process or from files,
// as the generated `load` would. It exits with 1 if `load` would fail.
//
// `load` is the function with which a program reads those variables when it starts. There is one
// verdict for each target, which is one configuration of the project.
import { toPrintable } from '../../base/diagnostics/diagnostic.js';
import { formatCount } from '../../base/diagnostics/wording.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { showParams } from '../../base/tree/params.js';
import { selectTargets } from '../../pipeline/open-project.js';
import type { Session } from '../../pipeline/session.js';
import { checkNames } from '../../stages/project/variants.js';
import { createDeployment, type Deployment } from '../../tools/verify/deployment.js';
import { readDeploymentFiles } from '../../tools/verify/read-files.js';
import { prepareVerify, type TargetVerdict } from '../../tools/verify/verify.js';
import type { Define } from '../cli.js';
import {
  collectOptionValues,
  formatExamples,
  createJsonOption,
  splitWords,
  createTargetsArgument,
} from '../words.js';

interface VerifyFlags {
  readonly fromFile?: string[];
  readonly container?: string;
}

function readDeployment(session: Session, { fromFile, container }: VerifyFlags): Deployment {
  if (fromFile || container !== undefined) {
    return readDeploymentFiles(session, fromFile ?? [], container);
  }
  const variables = Object.entries(session.host.env);
  return createDeployment(variables.map(([name, text = '']) => [name, text]));
}

function summarize({ problems, notes }: TargetVerdict): string {
  if (problems.length > 0) {
    return formatCount(problems.length, 'problem');
  }
  return notes.length > 0
    ? `no problems, but ${formatCount(notes.length, 'note')}`
    : 'the environment variables are in order';
}

function show(verdict: TargetVerdict): string[] {
  const { target, params, problems, notes } = verdict;
  const variant = Object.keys(params).length > 0 ? ` (${showParams(params)})` : '';
  return [
    `${target}${variant}: ${summarize(verdict)}`,
    ...problems.map((problem) => `  ${problem}`),
    ...notes.map((note) => `  note: ${note}`),
  ].map(toPrintable);
}

export const define: Define = (command, cli) => {
  command
    .description("Try a deployment's environment variables, as load would")
    .addArgument(createTargetsArgument('parameters'))
    .option(
      '--from-file <file>',
      'read the environment variables from this dotenv, Kubernetes or Compose file, not from this process',
      collectOptionValues,
    )
    .option('--container <name>', 'the container or service, if the files have several')
    .addOption(createJsonOption())
    .addHelpText(
      'after',
      formatExamples(
        'verify env=prod',
        'verify --from-file live.env',
        'verify --from-file compose.yaml --container shop',
      ),
    )
    .action(async (words: string[], options: VerifyFlags) => {
      const session = cli.openProject();
      const { names, params } = splitWords(words);
      const targets = selectTargets(session.project, names);
      checkNames(targets, params);
      const deployment = readDeployment(session, options);
      // `prepareVerify` returns the work, which `runUntilSettled` runs again after each wait, as
      // for a download.
      const verdicts = await runUntilSettled(prepareVerify(session, targets, deployment, params));
      const ok = verdicts.every(({ problems }) => problems.length === 0);
      const isQuiet = ok && verdicts.every(({ notes }) => notes.length === 0);
      const lines = verdicts.flatMap(show);
      // `cli.info` returns its lines, or none if the log level hides good news.
      cli.result({ ok, targets: verdicts }, () => (isQuiet ? cli.info(...lines) : lines));
      if (!ok) {
        process.exitCode = 1;
      }
    });
};
