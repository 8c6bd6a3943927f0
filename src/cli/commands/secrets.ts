// `prebake secrets`: subcommands that manage a developer's secrets file, outside the repository. A
// recipe reads that file with the ingredient `userSecrets`.
//
// A recipe is the file that lists a configuration's sources, its ingredients. A store is one
// secrets file, named by default after the package.
import type { Command } from 'commander';
import { Log } from '../../base/diagnostics/log.js';
import { asAdvice, tryStep, fail, ignore, warning } from '../../base/diagnostics/problem.js';
import { toNamedPlace, Source } from '../../base/diagnostics/source.js';
import { findNearestName } from '../../base/diagnostics/wording.js';
import { decodeText } from '../../base/host/files/encoding.js';
import { findPackageName } from '../../base/host/files/secrets-file.js';
import type { Host } from '../../base/host/host.js';
import { WaitGroup } from '../../base/host/pending.js';
import { literal } from '../../base/tree/build.js';
import type { Node } from '../../base/tree/node.js';
import { type KeyPath, showPath, splitName, toPath } from '../../base/tree/path.js';
import { toJson, toValue } from '../../base/tree/value.js';
import { getChild, iterateLeaves } from '../../base/tree/walk.js';
import { locateProject, openProject } from '../../pipeline/open-project.js';
import type { Session } from '../../pipeline/session.js';
import { TargetRun } from '../../pipeline/target-run.js';
import { ONLY } from '../../stages/recipe/ingredient.js';
import type { Cli, Define } from '../cli.js';
import { listSecretsNames, SecretsStore } from '../secrets-store.js';
import { formatExamples, createJsonOption } from '../words.js';

async function readInput(): Promise<string> {
  const chunks: Buffer[] = [];
  for await (const chunk of process.stdin) {
    chunks.push(chunk as Buffer);
  }
  return decodeText(Buffer.concat(chunks), 'standard input');
}

/**
 * Reads a value from standard input: a whole pipe without its last line end, or one unechoed line.
 */
async function readValue(cli: Cli): Promise<string | undefined> {
  if (!process.stdin.isTTY) {
    return (await readInput()).replace(/\r?\n$/, '') || undefined;
  }
  const { createInterface } = await import('node:readline');
  const lines = createInterface({ input: process.stdin, terminal: true });
  cli.stderr.write('Value: ');
  const { value } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  cli.stderr.line('');
  return typeof value === 'string' ? value : undefined;
}

/** `/db/port` is a JSON Pointer, unless a stored secret has that very name. */
function parseSecretKey(store: SecretsStore, key: string): KeyPath {
  const path = splitName(key);
  return key.startsWith('/') && !store.get(path.slice(0, 1)) ? toPath(key) : path;
}

function requireSecret(store: SecretsStore, key: string): Node {
  const found = store.get(parseSecretKey(store, key));
  if (found) {
    return found;
  }
  const meant = findNearestName(
    key,
    Array.from(iterateLeaves(store.tree), ([path]) => showPath(path)),
  );
  const hint =
    meant === undefined ? '`prebake secrets show` lists them' : `did you mean \`${meant}\`?`;
  return fail('missing-key', `there is no secret \`${key}\``, undefined, hint);
}

/** Whether some variant's recipe names the store. */
function isStoreRead(session: Session, { name }: SecretsStore): boolean {
  const ownName = findPackageName(session.host);
  return session.project.targets.some((target) => {
    const { reader, variants } = TargetRun.build(session, target, { given: {} });
    // Selecting for every set of parameters makes the reader load each recipe that can be reached.
    // `ONLY` includes the ingredients marked `only: local` or `only: build`.
    variants.forEach((params) => reader.select(params, ignore, ONLY));
    // Every entry counts, whatever its conditions: a target may declare no parameters.
    const written = reader
      .recipesRead()
      .flatMap((entries) => entries.flatMap(({ ingredients }) => ingredients));
    return written.some((ingredient) => {
      const given = getChild(ingredient, 'userSecrets');
      const value = given?.kind === 'scalar' ? given.value : false;
      const named = value === true ? ownName : String(value);
      // A name with `{parameter}` in it may turn out to be this one.
      return named === name || named?.includes('{');
    });
  });
}

/**
 * Warns if no recipe reads the store. It is only advice: a program may read it through the library.
 */
function warnIfUnread(cli: Cli, store: SecretsStore): void {
  const located = locateProject(cli.openOptions);
  // It is `undefined`, and nothing is said, if the project is broken or needs a download.
  const mayBeRead =
    located.file === undefined ||
    new WaitGroup().attempt(() =>
      tryStep(ignore, () => isStoreRead(openProject(located, new Log()), store)),
    );
  if (mayBeRead === false) {
    const value = store.name === findPackageName(located.host) ? 'true' : store.name;
    const hint = `add the ingredient \`{ userSecrets: ${value} }\` to one`;
    cli.log.report(
      asAdvice(warning('unused-file', 'no recipe reads these secrets', undefined, hint)),
    );
  }
}

export const define: Define = (command, cli) => {
  const host = (): Host => locateProject(cli.openOptions).host;
  const store = (): SecretsStore =>
    new SecretsStore(host(), command.opts<{ name?: string }>().name, cli.log.report);
  const save = (changed: SecretsStore, what: string): void => {
    changed.save();
    // `cli.result` prints its first argument under `--json`, and otherwise the lines. `cli.info`
    // returns none if the log level hides good news.
    cli.result({ ok: true, path: changed.path }, () => cli.info(`${what} ${changed.path}`));
  };
  const verb = (usage: string, description: string, example: string): Command =>
    command
      .command(usage)
      .description(description)
      .addHelpText('after', formatExamples(`secrets ${example}`));

  command
    .description("Keep secrets for development in the user's own folder")
    .option('--name <name>', "whose secrets (default: the package's name)")
    .addOption(createJsonOption())
    .addHelpText('after', formatExamples('secrets set db.password', 'secrets show'));

  verb('init', 'Make the secrets file, if there is none', 'init').action(() =>
    save(store().load(), 'Secrets are in'),
  );

  verb(
    'set <key> [value]',
    'Store a string, by default from standard input',
    'set db.password < password.txt',
  )
    // Otherwise commander would print a secret that starts with `-`, as an unknown option.
    .allowUnknownOption()
    .action(async (key: string, given: string | undefined) => {
      if (/^(-|$)/.test(key)) {
        fail('usage', 'the key must come first', undefined, 'write `secrets set <key> [value]`');
      }
      // `cli.args` is the words after `--`.
      const text = given ?? cli.args[0] ?? (await readValue(cli));
      if (text === undefined) {
        fail(
          'usage',
          `no value was given for \`${key}\``,
          undefined,
          'give it after the key, or on standard input',
        );
      }
      const own = store().load();
      own.set(parseSecretKey(own, key), literal(text, toNamedPlace('the command line')));
      save(own, `Set \`${key}\` in`);
      warnIfUnread(cli, own);
    });

  verb('set-many', 'Store the values of a JSON object', 'set-many --file secrets.json')
    .option('--file <file>', 'the JSON (default: standard input)')
    .action(async ({ file }: { file?: string }) => {
      const path = file === undefined ? undefined : host().locate(file, process.cwd());
      const source =
        path === undefined
          ? new Source('standard input', await readInput(), { secret: true })
          : (host().source(path, undefined, { secret: true }) ?? host().missing(path));
      const own = store().load();
      own.merge(source);
      save(own, 'Stored them in');
      warnIfUnread(cli, own);
    });

  verb('get <key>', 'Print one secret', 'get db.password').action((key: string) => {
    const value = toValue(requireSecret(store().load(), key), 'data');
    cli.result(value, () => [typeof value === 'string' ? value : toJson(value, '  ')]);
  });

  verb('del <key>', 'Remove a secret', 'del db.password').action((key: string) => {
    const own = store().load();
    requireSecret(own, key);
    own.delete(parseSecretKey(own, key));
    save(own, `Removed \`${key}\` from`);
  });

  verb('show', 'Print the secrets file, with its values masked', 'show --reveal')
    .option('--reveal', 'show the values')
    .action(({ reveal }: { reveal?: boolean }) => {
      // `data` gives the real values, and `shown` masks them.
      const values = toValue(store().load().tree, reveal ? 'data' : 'shown');
      cli.result(values, () => [toJson(values, '  ')]);
    });

  verb('list', 'List the names that have a secrets file', 'list').action(() => {
    const names = listSecretsNames(host());
    cli.result(names, () => names);
  });

  verb('path', 'Print where the secrets file is', 'path').action(() => {
    const { path } = store();
    cli.result(path, () => [path]);
  });
};
