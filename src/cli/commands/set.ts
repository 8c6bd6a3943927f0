// `prebake set`: changes one value, in a file (`--file`) or as the next version of a versioned
// source (`--versioned`). The editing is in tools/edit. The value may be a secret, so it is never
// printed.
//
// A versioned source is a folder of numbered files. A target is one configuration of the project,
// which merges several files as layers, later over earlier. The edit is tried out in the targets
// that read the file.
import { Option } from 'commander';
import { PrebakeError, toPrintable } from '../../base/diagnostics/diagnostic.js';
import { fail } from '../../base/diagnostics/problem.js';
import { saveFile } from '../../base/host/files/lock.js';
import { isUrl } from '../../base/host/locations.js';
import { runUntilSettled } from '../../base/host/pending.js';
import type { Params } from '../../base/tree/params.js';
import { fromValue } from '../../base/tree/value.js';
import type { Session } from '../../pipeline/session.js';
import { TargetRun } from '../../pipeline/target-run.js';
import { createInlinePlace, createInlineRecipe } from '../../stages/recipe/ingredient.js';
import {
  DEFAULT_TAGS,
  DEFAULT_VARIANT,
  locateVariantFolder,
} from '../../stages/sources/versioned/layout.js';
import { FileEdit } from '../../tools/edit/file-edit.js';
import {
  hideEnteredValue,
  readEnteredText,
  readEnteredYaml,
} from '../../tools/edit/entered-value.js';
import { parseAskedPath } from '../../tools/edit/key-path.js';
import type { Readers } from '../../tools/edit/preview.js';
import { chooseVersionFolder, type VersionedSourceQuery } from '../../tools/edit/version-level.js';
import { VersionStore } from '../../tools/edit/version-store.js';
import type { Define } from '../cli.js';
import {
  collectOptionValues,
  formatExamples,
  isParam,
  createJsonOption,
  createAdHocTarget,
  splitWords,
} from '../words.js';

interface SetFlags {
  readonly file?: string;
  readonly document?: string;
  readonly encoding?: string;
  readonly versioned?: string;
  readonly variant?: string;
  readonly message?: string;
  readonly tag?: string[];
  readonly yaml?: boolean;
}

/** What `--json` prints. It never holds the value, which may be a secret. */
interface SetResult {
  readonly file: string;
  readonly changed: boolean;
  readonly version?: number | undefined;
}

type ApplyEdit = (edit: FileEdit) => void;

/** The targets that may read the edited file. They give the key its type, and check the edit. */
function createReaders(session: Session, given: Params = {}): Readers {
  return {
    session,
    targets: session.project.targets,
    openRun: (draft, target) => TargetRun.build(draft, target, { given }),
  };
}

function setInFile(session: Session, file: string, change: ApplyEdit, flags: SetFlags): SetResult {
  const { host } = session;
  const path = host.locate(file, host.cwd);
  if (isUrl(path)) {
    fail('cannot-edit', 'a remote file cannot be edited', undefined, 'name a local file');
  }
  if (flags.document !== undefined && !/^\d+$/.test(flags.document)) {
    fail('usage', '`--document` must be a whole number from 0');
  }
  const document = flags.document === undefined ? undefined : Number(flags.document);
  const bytes =
    host.bytes(path) ?? host.missing(path, undefined, 'create it first; it may be empty');
  const edit = new FileEdit(
    createReaders(session),
    { path, bytes },
    { document, encoding: flags.encoding },
  );
  change(edit);
  // `check` throws if the edit breaks a target, and `saveFile` if the file has changed meanwhile.
  edit.check();
  if (edit.hasChanged) {
    saveFile(host, path, { read: bytes, bytes: edit.bytes }, 'run the command again');
  }
  return { file: host.nameOf(path), changed: edit.hasChanged };
}

function setInVersion(
  session: Session,
  wanted: VersionedSourceQuery,
  change: ApplyEdit,
  flags: SetFlags,
): SetResult {
  const { host } = session;
  const { name, variant, params } = wanted;
  const { message, tag = [] } = flags;
  if (!message?.trim()) {
    fail('usage', 'a new version needs a message', undefined, 'say why with `-m`');
  }
  // The folder that holds the source: the working folder, or the recipe's `start`. Here a `variant`
  // is a named series of its versions.
  const level = chooseVersionFolder(session, wanted, { mayCreate: true });
  const store = new VersionStore(host, locateVariantFolder(level, name, variant), [
    ...DEFAULT_TAGS,
    ...tag,
  ]);
  const at = createInlinePlace(level, 'the command line');
  const project = createReaders(session, params);
  // `mount` gives where the file's keys land in a configuration, if any reads it.
  const isRead = store.next(project).edit.mount() !== undefined;
  // If no target of the project reads this source, check the edit with one that reads only it.
  const own = createAdHocTarget(
    session,
    createInlineRecipe([fromValue({ versioned: name, variant }, at)], at),
  );
  // Applies `change` to the latest version, and writes the result as the next one if it differs.
  const { path, version, isNew } = store.commit(
    isRead ? project : { ...project, targets: [own] },
    change,
    message,
    tag,
  );
  return { file: host.nameOf(path), changed: isNew, version };
}

/** Fails for a word such as `-x` without quoting it. `-5`, `-.5` and `-` are values. */
function refuseUnknownOption(words: readonly string[]): void {
  if (words.some((word) => /^-(?!\.?\d|$)/.test(word))) {
    const hint = 'put a value that starts with `-` last, after `--`; `--help` lists the options';
    fail('usage', '`set` was given an option that it does not have', undefined, hint);
  }
}

export const define: Define = (command, cli) => {
  const only = (other: string, flags: string, meaning: string): Option =>
    new Option(flags, meaning).conflicts(other);
  command
    .description(
      'Change one value of a file, keeping its comments and layout; or write the next version',
    )
    .argument('<key>', 'a key path, such as db.port')
    .argument('[value]', "it takes the key's type; put one that starts with `-` last, after `--`")
    .argument('[name=value...]', 'with --versioned, the parameters that `start` needs')
    .option('-f, --file <file>', 'a YAML, JSON or JSON5 file')
    .addOption(
      only(
        'versioned',
        '--document <n>',
        'the YAML document, from 0 (default: the one whose value wins)',
      ),
    )
    .addOption(only('versioned', '--encoding <name>', "the file's encoding, if it is not Unicode"))
    .addOption(
      only(
        'file',
        '--versioned <name>',
        "a versioned source, in the working folder or at the recipe's `start`",
      ),
    )
    .addOption(only('file', '--variant <name>', 'its variant (default: default)'))
    .addOption(only('file', '-m, --message <why>', "the new version's message"))
    .addOption(
      only('file', '--tag <tag>', 'move this tag to the new version').argParser(
        collectOptionValues,
      ),
    )
    .option('--yaml', 'read the value as YAML, with its own type, references and tags')
    .addOption(createJsonOption())
    .addHelpText(
      'after',
      formatExamples(
        'set db.port 5433 --file recipes/prod.yml',
        'set fps 30 --versioned shot -m "for the trailer" --tag published',
      ),
    )
    // Otherwise commander would print a secret that starts with `-`, as an unknown option.
    .allowUnknownOption()
    .action(async (key: string, word: string | undefined, more: string[], flags: SetFlags) => {
      refuseUnknownOption([key, word ?? '', ...more]);
      // If the value comes after `--`, the second positional word is a parameter, not the value.
      const isValueLast = word === undefined || (cli.args.length > 0 && isParam(word));
      const { names, params } = splitWords(isValueLast && word ? [word, ...more] : more);
      const [text, extra] = isValueLast ? cli.args : [word, ...cli.args];
      const hasStrays = names.length > 0 || (!flags.versioned && Object.keys(params).length > 0);
      if (key === '' || text === undefined || extra !== undefined || hasStrays) {
        fail(
          'usage',
          '`set` takes one key and one value',
          undefined,
          'write: prebake set db.port 1 --file base.yml',
        );
      }
      let isInherited = false;
      const change: ApplyEdit = (edit) => {
        // `slot` finds the key in the file. `write` puts the value there as it is. `set` writes the
        // least that gives the value, which is nothing if the layers below give it already.
        const slot = edit.slot(parseAskedPath(key));
        if (flags.yaml) {
          edit.write(slot, readEnteredYaml(text));
        } else {
          edit.set(slot, readEnteredText(text, slot, edit.valueOf(slot)));
        }
        // The file does not write the key, so its value comes from the layers below.
        isInherited = !edit.holds(slot);
      };
      const session = cli.openProject();
      // `runUntilSettled` runs its callback again after each wait, as for a download.
      const result = await runUntilSettled(() => {
        if (flags.file !== undefined) {
          return setInFile(session, flags.file, change, flags);
        }
        if (flags.versioned !== undefined) {
          return setInVersion(
            session,
            { name: flags.versioned, variant: flags.variant ?? DEFAULT_VARIANT, params },
            change,
            flags,
          );
        }
        return fail(
          'usage',
          '`set` needs to know what to change',
          undefined,
          'give `--file` or `--versioned`',
        );
      }).catch((thrown: unknown) => {
        const failure = cli.log.toError(thrown);
        throw failure instanceof PrebakeError
          ? new PrebakeError(failure.diagnostics.map((each) => hideEnteredValue(each, text, key)))
          : failure;
      });
      const why = isInherited ? ': the layers below give that value, so it holds no override' : '';
      const line = result.changed
        ? `wrote ${result.file}${why}`
        : `${result.file} needs no change${why}`;
      // `cli.info` returns its lines, or none if the log level hides good news.
      cli.result(result, () => cli.info(toPrintable(line)));
    });
};
