// The command's entry point, which the launcher loads. It parses the arguments with commander, runs
// one command of table.ts, and prints any failure. An error gives the exit status 2.
import { Command, CommanderError, Help, Option } from 'commander';
import { error, Failure } from '../base/diagnostics/problem.js';
import { Cli, LOG_LEVELS } from './cli.js';
import { formatExamples } from './words.js';
import { COMMANDS } from './table.js';

const HELP_WIDTH = 80;

/**
 * A command's entry in the help. The top-level list has names only, to leave room for descriptions.
 */
function listCommand(command: Command): string {
  return command.parent?.parent ? new Help().subcommandTerm(command) : command.name();
}

async function createProgram(words: readonly string[], cli: Cli): Promise<Command> {
  const program = new Command('prebake')
    .description('Turns a recipe of configuration files into typed, frozen modules.')
    .version(PREBAKE_VERSION)
    .option('-c, --config <file>', 'the project file (default: the nearest prebake.yaml)')
    .addOption(
      new Option('--log-level <level>', 'how much is said (default: info)').choices(LOG_LEVELS),
    )
    .option('--stacks', 'show stack traces')
    .addHelpText('after', formatExamples('init', 'gen env=prod'))
    .configureHelp({
      showGlobalOptions: true,
      subcommandTerm: listCommand,
      helpWidth: HELP_WIDTH,
      minWidthToWrap: 20,
    })
    .configureOutput({
      writeOut: (text) => cli.stdout.write(text),
      writeErr: (text) => cli.stderr.write(text),
      outputError: () => undefined,
    })
    .exitOverride()
    .hook('preAction', (_, command) => {
      cli.options = command.optsWithGlobals();
    });
  // The command's name: `gen` in `-c a.yaml gen env=prod`.
  const first = words.find(
    (word, i) => !word.startsWith('-') && !/^(-c|--config|--log-level)$/.test(words[i - 1] ?? ''),
  );
  // A known command is loaded alone. Help, and the hint for a mistyped name, need them all.
  const isKnown = Object.values(COMMANDS).some((group) => Object.hasOwn(group, first ?? ''));
  for (const [heading, group] of Object.entries(COMMANDS)) {
    for (const [name, load] of Object.entries(group)) {
      if (!isKnown || name === first) {
        (await load()).define(program.command(name).helpGroup(heading), cli);
      }
    }
  }
  program
    .commandsGroup('Help:')
    .helpCommand('help [command]', "Show a command's arguments and options");
  return program;
}

/** Converts commander's usage error to one of ours, so that it is printed like any other. */
function usageFailure({ message }: CommanderError): Failure {
  const [text = '', guess] = message.replace(/^error: /, '').split('\n');
  const hint = guess?.replace(/^\(D(.*)\)$/, 'd$1') ?? 'add `--help` to see what it takes';
  return new Failure([error('usage', text.replace(/\.$/, ''), undefined, hint)]);
}

async function main(argv: readonly string[]): Promise<void> {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const [words, cli] = [argv.slice(0, end), new Cli(argv.slice(end + 1))];
  try {
    await (await createProgram(words, cli)).parseAsync(words, { from: 'user' });
    cli.log.stopIfFailed();
    cli.flush();
  } catch (thrown) {
    const isUsage = thrown instanceof CommanderError;
    if (isUsage && thrown.exitCode === 0) {
      return;
    }
    process.exitCode = 2;
    if (!isUsage) {
      cli.showFailure(thrown);
    }
    // With no command, the help is already printed in place of an error.
    else if (thrown.code !== 'commander.help') {
      cli.showFailure(usageFailure(thrown));
    }
  }
}

void main(process.argv.slice(2));
