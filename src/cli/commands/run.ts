// `prebake run -- command`: starts a command with the project's start-up variables set. If local
// layers change the configuration, Node is also made to import temporary substitute modules in
// place of the generated ones. The command's signals and exit status are passed through.
//
// A target is one configuration of the project. Its start-up variables are the environment
// variables that its generated code reads. Local layers are a developer's uncommitted files, marked
// `only: local`, which the generated modules never hold.
import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { Log } from '../../base/diagnostics/log.js';
import { fail, failWithCause, getErrorMessage } from '../../base/diagnostics/problem.js';
import { getErrorCode } from '../../base/host/files/files.js';
import type { EnvVariables } from '../../base/host/host.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { prepareLaunch, UNSAFE_FOR_BATCH } from '../../base/host/processes/launch.js';
import { getProcessVariables } from '../../base/host/processes/own-process.js';
import type { Params } from '../../base/tree/params.js';
import { locateProject, openProject, selectTargets } from '../../pipeline/open-project.js';
import type { Session } from '../../pipeline/session.js';
import { TargetRun } from '../../pipeline/target-run.js';
import type { TargetOutput } from '../../stages/output/content.js';
import type { Target } from '../../stages/project/project.js';
import { checkNames } from '../../stages/project/variants.js';
import { findCommandVariables, findLocalChoice } from '../../tools/run/command-variables.js';
import {
  buildLocalOutputs,
  needsSubstitutes,
  SubstituteModules,
  warnOfUnwrittenModules,
} from '../../tools/run/substitute-modules.js';
import type { Cli, Define } from '../cli.js';
import { formatExamples, splitWords, createTargetsArgument } from '../words.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2', 'SIGBREAK'] as const;

/**
 * The signals that the terminal sends to the child as well as to us. We do not forward these, since
 * many programs take a second one as "quit at once".
 */
function listSharedSignals(): readonly string[] {
  // On Windows each is an event of the whole console, and passing one on would kill the command
  // outright.
  if (process.platform === 'win32') {
    return SIGNALS;
  }
  return process.stdin.isTTY ? ['SIGINT', 'SIGQUIT'] : [];
}

type ChildExit = [status: number | null, signal: NodeJS.Signals | null];

/** Runs a command, and passes signals on to it. */
async function runCommand(words: readonly string[], env: EnvVariables): Promise<ChildExit> {
  const name = `\`${words[0]}\``;
  const launch =
    prepareLaunch(words, process.cwd(), env) ?? fail('usage', `${name} ${UNSAFE_FOR_BATCH}`);
  const { file, args, windowsVerbatimArguments } = launch;
  const shared = listSharedSignals();
  const pass = (signal: NodeJS.Signals): unknown => shared.includes(signal) || child.kill(signal);
  for (const signal of SIGNALS) {
    process.on(signal, pass);
  }
  const child = spawn(file, args, { env, stdio: 'inherit', windowsVerbatimArguments });
  const ending = await new Promise<ChildExit>((resolve, reject) => {
    child.on('error', reject).on('exit', (...end) => resolve(end));
  }).catch((thrown: unknown) => {
    if (getErrorCode(thrown) !== 'ENOENT') {
      failWithCause(thrown, 'usage', `${name} cannot start`);
    }
    return fail(
      'usage',
      `there is no program ${name}`,
      undefined,
      'no shell is used: name a program on the PATH',
    );
  });
  for (const each of SIGNALS) {
    process.off(each, pass);
  }
  return ending;
}

/** Ends this process as the child ended: with the same status, or by the same signal. */
function exitLikeChild([status, signal]: ChildExit): void {
  process.exitCode = status ?? 128 + (signal ? constants.signals[signal] : 0);
  // Node would answer SIGUSR1 by starting its debugger.
  if (signal && signal !== 'SIGUSR1') {
    process.kill(process.pid, signal);
  }
}

/**
 * Opens a run for each target, and finds the variables for the command. One of those, from a local
 * .env file, may itself choose a parameter; the runs are then opened again with that choice.
 */
async function openRuns(
  session: Session,
  targets: readonly Target[],
  given: Params,
): Promise<{ runs: TargetRun[]; variables: EnvVariables; given: Params }> {
  // A live run reads the local layers and secret sources now. `runUntilSettled` runs its callback
  // again after each wait, as for a download.
  const runs = targets.map((target) => TargetRun.live(session, target, { given }));
  const variables = await runUntilSettled(() => findCommandVariables(runs, session.host.env));
  const chosen = { ...findLocalChoice(runs, variables), ...given };
  const isSettled = Object.keys(chosen).length === Object.keys(given).length;
  return isSettled ? { runs, variables, given } : openRuns(session, targets, chosen);
}

/**
 * Rebuilds the substitute modules after a change. An error is printed, and the command keeps
 * running.
 */
async function rebuildOutputs(
  cli: Cli,
  names: readonly string[],
  given: Params,
): Promise<TargetOutput[] | undefined> {
  const log = new Log();
  try {
    return await buildLocalOutputs(openProject(locateProject(cli.openOptions), log), names, given);
  } catch (thrown) {
    cli.stderr.line(
      `${getErrorMessage(log.toError(thrown))}\nThe command keeps the values that it had.`,
    );
    return undefined;
  }
}

export const define: Define = (command, cli) => {
  command
    .description('Run a command with the start-up variables set, and with the local layers')
    .usage('[options] [target | name=value...] -- <command...>')
    .addArgument(createTargetsArgument('parameters'))
    .addHelpText('after', formatExamples('run env=dev -- node server.js'))
    .action(async (words: string[]) => {
      // `cli.args` is the words after `--`.
      if (!cli.args[0]) {
        fail(
          'usage',
          'there is no command to run',
          undefined,
          'write `prebake run -- node server.js`',
        );
      }
      const session = cli.openProject();
      const { names, params } = splitWords(words);
      const targets = selectTargets(session.project, names);
      checkNames(targets, params);
      const { runs, variables, given } = await openRuns(session, targets, params);
      // The targets that have local layers, or whose files on disk are for other parameters.
      const served = runs.filter(needsSubstitutes).map(({ target }) => target.name);
      const outputs = await buildLocalOutputs(session, served, given);
      warnOfUnwrittenModules(session.host, outputs).forEach(cli.log.report);
      cli.log.stopIfFailed();
      // Print the warnings before the command's own output.
      cli.flush();
      const env: Record<string, string | undefined> = { ...getProcessVariables(), ...variables };
      const substitutes =
        outputs.length > 0 ? new SubstituteModules(session.host, outputs) : undefined;
      if (substitutes) {
        env.NODE_OPTIONS = `${substitutes.nodeOptions} ${env.NODE_OPTIONS ?? ''}`.trimEnd();
        // Rebuild them whenever a `gen` changes the generated modules.
        substitutes.followGen(() => rebuildOutputs(cli, served, given));
      }
      exitLikeChild(await runCommand(cli.args, env).finally(() => substitutes?.remove()));
    });
};
