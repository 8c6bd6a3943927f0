// `prebake bake`: resolves one variant and prints it as JSON, YAML or a .env file. Unlike `gen`, it
// reads start-up variables and secret sources now, as the running program would.
//
// A target is one configuration of the project, and a variant is one combination of its parameters,
// such as `env=prod region=eu`. A recipe lists the files and other sources of each variant. A
// start-up key is one that the generated code reads from an environment variable.
import { Option } from 'commander';
import { toPrintable } from '../../base/diagnostics/diagnostic.js';
import { asAdvice, error, fail, warning } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { writeAtomically } from '../../base/host/files/write-atomically.js';
import type { Host } from '../../base/host/host.js';
import { runUntilSettled } from '../../base/host/pending.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { listKeyUses } from '../../base/tree/startup-value.js';
import { fromValue, toValue } from '../../base/tree/value.js';
import { iterateLeaves, mapChildren } from '../../base/tree/walk.js';
import { pickNode } from '../../base/types/pick.js';
import { checkPaths } from '../../pipeline/build.js';
import { CON8_FILE } from '../../pipeline/open-project.js';
import { checkActive } from '../../pipeline/mistakes/run-checks.js';
import { listOverlayLayers } from '../../pipeline/overlay.js';
import type { Session } from '../../pipeline/session.js';
import { TargetRun } from '../../pipeline/target-run.js';
import { describeKey } from '../../runtime/load.js';
import { type DataFormat, printData } from '../../stages/emit/data/print-data.js';
import type { PlacedSetting, Target } from '../../stages/project/project.js';
import { doubleBraces } from '../../stages/recipe/format-text.js';
import { createInlineRecipe, ONLY } from '../../stages/recipe/ingredient.js';
import type { Define } from '../cli.js';
import { addOptionFlags, readOptionFlags } from '../option-flags.js';
import {
  collectOptionValues,
  toCommandLinePlace,
  formatExamples,
  isParam,
  createAdHocTarget,
  chooseOneTarget,
  createOneTargetArgument,
  splitWords,
} from '../words.js';
import { type KeyFlags, readKeys } from './bake-keys.js';

interface BakeFlags extends KeyFlags {
  readonly format?: DataFormat;
  readonly json?: boolean;
  readonly output?: string;
  readonly origins?: boolean;
  readonly keepGoing?: boolean;
  readonly reveal?: boolean;
  readonly schema?: string;
}

/** The target, with the mixing options and the schema that the flags give. */
function applyFlags(target: Target, options: BakeFlags, { host }: Session, at: Place): Target {
  return {
    ...target,
    options: { ...target.options, ...readOptionFlags(options, at) },
    schema:
      options.schema === undefined ? target.schema : { value: host.locate(options.schema, at), at },
  };
}

/**
 * Drops the start-up keys that have neither a variable nor a value. A secret stays, to show as a
 * mask.
 */
function dropUnsetKeys(node: Node): Node {
  // The flag is set if the node is, or holds, a start-up key that is still open.
  if (!(node.flags & Flag.AwaitsStartup)) {
    return node;
  }
  return mapChildren(node, (child) =>
    child.kind === 'startup' && !(child.flags & Flag.Secret) ? undefined : dropUnsetKeys(child),
  );
}

/**
 * Reports the unset variables that the user's validator requires, for a target whose generated code
 * runs it at start-up. An unset secret is allowed.
 */
function reportMissingVariables({ session }: TargetRun, tree: Node): void {
  for (const { key, baked, isInSection } of listKeyUses(tree)) {
    // `baked` is a value from the files. A key in an optional section may be absent with it.
    if (key.required && !key.secret && !baked && !isInSection) {
      const message = `${describeKey(key.env, showPath(key.path))} is not set, and the validator needs it`;
      session.log.report(
        error('missing-variable', message, key.place, 'set it, or give it a value in a file'),
      );
    }
  }
}

/** The value to print: the configuration, or with `--origins` the file that sets each key. */
function bakeValue(
  run: TargetRun,
  only: readonly PlacedSetting<KeyPath>[] | undefined,
  options: BakeFlags,
): unknown {
  const { session, active } = run;
  const paths = only?.map(({ value }) => value);
  if (options.origins) {
    // Merge the chosen variant's files without evaluating anything, and cut the tree down to the
    // target's `base` section and `pick` keys.
    const tree = run.finish(run.mix(active));
    checkPaths(session, only ?? [], [tree]);
    const leaves = iterateLeaves(paths ? pickNode(tree, paths) : tree);
    return Object.fromEntries(
      Array.from(leaves, ([path, node]) => [showPath(path), node.source.name]),
    );
  }
  // `bake` merges, resolves references and validates. `bakeOnly` does so for just these paths.
  const tree = only ? run.bakeOnly(active, only) : run.bake(active);
  if (run.plan.schema?.startupValidator) {
    reportMissingVariables(run, tree);
  }
  // The user's checks expect the whole configuration, so they are skipped for a part of it.
  if (!only && options.base === undefined) {
    checkActive(run);
  }
  // `shown` masks secrets, and `typed` does not.
  return toValue(dropUnsetKeys(tree), options.reveal ? 'typed' : 'shown');
}

/** The format that is asked for, else the one that the output's name tells. */
function chooseFormat(
  { format, json, output }: BakeFlags,
  { documents, log }: Session,
): DataFormat {
  if (format !== undefined || json || output === undefined) {
    return format ?? 'json';
  }
  const named = documents.findFormatName(`./${output}`)?.toLowerCase();
  if (named === 'yaml' || named === 'env') {
    return named;
  }
  if (named !== undefined && !named.startsWith('json')) {
    const message = `${output} is written as JSON, since \`bake\` does not write ${named}`;
    log.report(
      asAdvice(warning('unknown-format', message, undefined, 'name a .json, .yaml or .env file')),
    );
  }
  return 'json';
}

function writeFile(host: Host, path: string, text: string, { reveal }: BakeFlags): void {
  if (host.inputs.hasFile(path)) {
    const hint = 'name another file';
    fail(
      'output-clash',
      `${host.nameOf(path)} is an input, so it cannot be the output`,
      undefined,
      hint,
    );
  }
  writeAtomically(path, text, reveal ? 0o600 : undefined);
}

/**
 * The `only: local` files that went into a production variant. Such a variant is often baked to be
 * deployed, so the command says when it includes a developer's own values.
 */
function listLocalFilesInProduction(run: TargetRun): string[] {
  const isProduction = run.target.params.some(
    ({ name, production }) => run.active[name] === production,
  );
  // Each layer is the values of one source. A `tree` that is a function is computed, and has no
  // file.
  const layers = isProduction && !run.session.log.hasErrors ? listOverlayLayers(run) : [];
  return layers.flatMap(({ ingredient, tree }) =>
    ingredient?.only === 'local' && typeof tree !== 'function' ? [tree.source.name] : [],
  );
}

export const define: Define = (command, cli) => {
  // `inputs` keeps the paths of `-i` and `-p` in the order given. Those flags take many words, so
  // they also swallow any `name=value` that follows, which goes to `swallowedParams`.
  const inputs: Record<string, string>[] = [];
  const swallowedParams: string[] = [];
  const input =
    (kind: string) =>
    (path: string): void => {
      if (isParam(path)) {
        swallowedParams.push(path);
      } else {
        // Braces are doubled, since `{name}` in a recipe would stand for a parameter.
        inputs.push({ [kind]: doubleBraces(path) });
      }
    };
  command
    .description('Print one variant')
    .addArgument(createOneTargetArgument())
    .addOption(
      new Option(
        '--format <format>',
        'how to print it (default: what the name of the output says, else json)',
      ).choices(['json', 'yaml', 'env']),
    )
    .addOption(
      new Option('--json', 'the same as --format json, with errors as JSON too').conflicts(
        'format',
      ),
    )
    .option('-o, --output <file>', 'write to a file')
    .option('--set <key=value>', 'set a value on top of all layers', collectOptionValues)
    .option(
      '--only <keys>',
      'only these key paths, with commas between; nothing else is evaluated',
      collectOptionValues,
    )
    .option('--only-from <file>', 'the same, from a list in a file')
    .option('--origins', 'print the file that sets each key; nothing is evaluated')
    .option(
      '--keep-going',
      'print what can be resolved even after an error; the exit status is still 2',
    )
    .option('--reveal', 'show secrets')
    .option('-i, --input <file...>', 'files to mix, in place of a recipe', input('file'))
    .option('-p, --path <folder...>', 'folders to mix, in place of a recipe', input('folder'))
    .option('--schema <file>', 'check against this schema')
    .option('--base <path>', 'make this part the root')
    .addHelpText(
      'after',
      formatExamples(
        'bake config env=prod --format yaml',
        'bake -i base.yml prod.yml --set db.port=6000',
      ),
    )
    .action(async (positional: string[], options: BakeFlags) => {
      // With no project file, `con8.yaml` in the working folder is tried.
      const session = cli.openProject(CON8_FILE);
      const at = toCommandLinePlace(session.host);
      const words = [...positional, ...swallowedParams];
      const { names, params } = splitWords(words);
      if (inputs.length > 0 && names.length > 0) {
        fail('usage', '`-i` and `-p` stand in place of a target or recipe');
      }
      const ingredients = inputs.map((each) => fromValue(each, at));
      const chosen =
        inputs.length > 0
          ? createAdHocTarget(session, createInlineRecipe(ingredients, at))
          : chooseOneTarget(session, words).target;
      // `ONLY` also admits the uncommitted sources, marked `only: local` or `only: build`.
      const settings = { given: params, only: ONLY, args: cli.args };
      const target = applyFlags(chosen, options, session, at);
      // A `live` run reads variables and secrets now. The first only helps to read `--base`,
      // `--only` and `--set`, whose keys may be ambiguous; the second applies them.
      // `runUntilSettled` runs its callback again after each wait, as for a download.
      const plain = TargetRun.live(session, target, settings);
      const { base, only, overrides } = await runUntilSettled(() => readKeys(plain, options, at));
      const run = TargetRun.live(session, { ...target, base }, { ...settings, overrides });
      const value = await runUntilSettled(() => bakeValue(run, only, options));
      const stopIfFailed = (): void => (options.keepGoing ? undefined : cli.log.stopIfFailed());
      stopIfFailed();
      const text = printData(value, chooseFormat(options, session), cli.log.report);
      // Printing may warn, and the project may make errors of warnings.
      stopIfFailed();
      // What the program itself would print when it starts.
      session.host.startupNotes.forEach((line) => cli.note(line));
      for (const name of listLocalFilesInProduction(run)) {
        cli.note(`This includes ${toPrintable(name)}, a local layer that no build reads.`);
      }
      if (options.output === undefined) {
        return cli.result(value, () => [text.replace(/\n$/, '')]);
      }
      writeFile(session.host, session.host.locate(options.output, at), text, options);
    });
  addOptionFlags(command);
};
