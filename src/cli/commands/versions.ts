// `prebake versions`: lists the versions of a versioned source, which keeps its values in numbered
// files, or moves their tags, such as `published`. A *level* is a folder in which such a source may
// be kept, and a *variant* is a named series of its versions.
import { toPrintable } from '../../base/diagnostics/diagnostic.js';
import { fail } from '../../base/diagnostics/problem.js';
import type { Host } from '../../base/host/host.js';
import { listFoldersUpward, toRelativePath } from '../../base/host/locations.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { locateProject } from '../../pipeline/open-project.js';
import { DEFAULT_VARIANT, locateVariantFolder } from '../../stages/sources/versioned/layout.js';
import {
  hasVersions,
  chooseVersionFolder,
  type VersionedSourceQuery,
} from '../../tools/edit/version-level.js';
import { VersionStore, type VersionSummary } from '../../tools/edit/version-store.js';
import type { Define } from '../cli.js';
import { collectOptionValues, formatExamples, createJsonOption, splitWords } from '../words.js';

interface VersionsFlags {
  readonly variant?: string;
  readonly tag?: string[];
  readonly untag?: string[];
}

function failEmpty(host: Host, level: string, wanted: VersionedSourceQuery): never {
  const { name, variant } = wanted;
  const above = listFoldersUpward(level).find((folder) => hasVersions(host, folder, wanted));
  const hint =
    above === undefined
      ? `write the first with \`prebake set key value --versioned ${name} -m why\``
      : `there are some in ${toRelativePath(host.cwd, above)}: run the command there`;
  const folder = host.nameOf(locateVariantFolder(level, name, variant));
  fail('missing-file', `${folder} holds no versions`, undefined, hint);
}

function formatVersions(versions: readonly VersionSummary[]): string[] {
  const rows = versions.map(({ version, created = '', tags, message = '' }) =>
    [`v${version}`, created.slice(0, 10), tags.join(', '), message.replace(/\s+/g, ' ')].map(
      toPrintable,
    ),
  );
  const width = (column: number): number =>
    Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const widths = [0, 1, 2, 3].map(width);
  return rows.map((row) =>
    row
      .flatMap((cell, i) => (widths[i] ? cell.padEnd(widths[i]) : []))
      .join('  ')
      .trimEnd(),
  );
}

export const define: Define = (command, cli) => {
  command
    .description("List a versioned source's versions with their messages and tags, or move a tag")
    .argument('<name>', "a versioned source, in the working folder or at the recipe's `start`")
    .argument('[version]', 'such as v2, for --tag and --untag')
    .argument('[name=value...]', 'the parameters that `start` needs')
    .option('--variant <name>', 'its variant (default: default)')
    .option('--tag <tag>', 'move this tag to the version', collectOptionValues)
    .option('--untag <tag>', 'remove this tag', collectOptionValues)
    .addOption(createJsonOption())
    .addHelpText('after', formatExamples('versions shot', 'versions shot --tag published v2'))
    .action(
      async (name: string, first: string | undefined, more: string[], flags: VersionsFlags) => {
        const { variant = DEFAULT_VARIANT, tag = [], untag = [] } = flags;
        const { names, params } = splitWords(first === undefined ? [] : [first, ...more]);
        const version = names.length > 0 ? names.join(' ') : undefined;
        const changes = tag.length + untag.length > 0;
        // `--tag` needs a version, and `--untag` may have one. A version with neither is a mistake.
        if (version === undefined ? tag.length > 0 : !changes || !/^v?\d+$/i.test(version)) {
          const hint = `write: prebake versions ${name} --tag published v2`;
          fail('usage', '`--tag` and a version, such as v2, go together', undefined, hint);
        }
        const { host } = locateProject(cli.openOptions);
        const wanted = { name, variant, params };
        // If the versions are in the working folder, do not open the project, which may be broken.
        const isHere = Object.keys(params).length === 0 && hasVersions(host, host.cwd, wanted);
        const session = isHere ? undefined : cli.openProject();
        // The folder that the project's recipes (its lists of sources) give as this source's
        // `start`, if any. `runUntilSettled` runs its callback again after each wait, as for a
        // download.
        const level = session
          ? await runUntilSettled(() => chooseVersionFolder(session, wanted))
          : host.cwd;
        const store = new VersionStore(host, locateVariantFolder(level, name, variant));
        if (store.list().length === 0) {
          failEmpty(host, level, wanted);
        }
        if (changes) {
          store.retag(
            version === undefined ? undefined : Number(version.replace(/^v/i, '')),
            tag,
            untag,
          );
        }
        const versions = store.list();
        cli.result(versions, () => formatVersions(versions));
      },
    );
};
