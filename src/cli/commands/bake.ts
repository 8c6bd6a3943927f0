import { Option } from 'commander';
import { asAdvice, error, fail, warning } from '../../base/diagnostics/problem.js';
import { printable } from '../../base/diagnostics/render.js';
import type { Place } from '../../base/diagnostics/source.js';
import { type DataFormat, printData } from '../../stages/emit/data/print-data.js';
import type { Host } from '../../base/host/host.js';
import { settle } from '../../base/host/pending.js';
import { writeAtomically } from '../../base/host/files/write-atomically.js';
import { checkPaths } from '../../pipeline/build.js';
import { CON8_FILE } from '../../pipeline/con8.js';
import { recipeOf } from '../../stages/recipe/inline-recipe.js';
import { pickNode } from '../../base/types/pick.js';
import { overlayOf } from '../../pipeline/overlay.js';
import type { Session } from '../../pipeline/session.js';
import { checkActive } from '../../pipeline/mistakes/run-checks.js';
import { TargetRun } from '../../pipeline/target-run.js';
import type { Given, Target } from '../../stages/project/project.js';
import { doubleBraces } from '../../stages/recipe/format-text.js';
import { ONLY } from '../../stages/recipe/ingredient.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { keysIn } from '../../base/tree/startup-value.js';
import { describeKey } from '../../runtime/load.js';
import { fromValue, toValue } from '../../base/tree/value.js';
import { leavesOf, mapChildren } from '../../base/tree/walk.js';
import type { Define } from '../cli.js';
import { collect, examples, oneTargetArgument } from '../definitions.js';
import { addOptionFlags, readOptionFlags } from '../option-flags.js';
import { commandLine, isParam, looseTarget, oneTarget, splitWords } from '../words.js';
import { type KeyOptions, readKeys } from './bake-keys.js';

interface Options extends KeyOptions {
  readonly format?: DataFormat;
  readonly json?: boolean;
  readonly output?: string;
  readonly origins?: boolean;
  readonly keepGoing?: boolean;
  readonly reveal?: boolean;
  readonly schema?: string;
}

function withFlags(target: Target, options: Options, { host }: Session, at: Place): Target {
  return {
    ...target,
    options: { ...target.options, ...readOptionFlags(options, at) },
    schema:
      options.schema === undefined ? target.schema : { value: host.locate(options.schema, at), at },
  };
}

/** A start-up key with neither a variable nor a value is left out. A secret one still shows as a mask. */
function withoutUnset(node: Node): Node {
  if (!(node.flags & Flag.AwaitsStartup)) {
    return node;
  }
  return mapChildren(node, (child) =>
    child.kind === 'startup' && !(child.flags & Flag.Secret) ? undefined : withoutUnset(child),
  );
}

/** A validator that runs at start-up gives nothing without its required variables. Only a secret may be lacking. */
function reportMissingVariables({ session }: TargetRun, tree: Node): void {
  for (const { key, baked, isInSection } of keysIn(tree)) {
    if (key.required && !key.secret && !baked && !isInSection) {
      const message = `${describeKey(key.env, showPath(key.path))} is not set, and the validator needs it`;
      session.log.report(
        error('missing-variable', message, key.place, 'set it, or give it a value in a file'),
      );
    }
  }
}

function valueOf(
  run: TargetRun,
  only: readonly Given<KeyPath>[] | undefined,
  options: Options,
): unknown {
  const { session, active } = run;
  const paths = only?.map(({ value }) => value);
  if (options.origins) {
    const tree = run.finish(run.mix(active));
    checkPaths(session, only ?? [], [tree]);
    const leaves = leavesOf(paths ? pickNode(tree, paths) : tree);
    return Object.fromEntries(
      Array.from(leaves, ([path, node]) => [showPath(path), node.source.name]),
    );
  }
  const tree = only ? run.bakeOnly(active, only) : run.bake(active);
  if (run.plan.schema?.startupValidator) {
    reportMissingVariables(run, tree);
  }
  // Checks are written for the whole of the target's own configuration.
  if (!only && options.base === undefined) {
    checkActive(run);
  }
  return toValue(withoutUnset(tree), options.reveal ? 'typed' : 'shown');
}

/** The format that is asked for, else the one that the output's name tells. */
function formatFor({ format, json, output }: Options, { documents, log }: Session): DataFormat {
  if (format !== undefined || json || output === undefined) {
    return format ?? 'json';
  }
  const named = documents.formatOf(`./${output}`)?.toLowerCase();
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

function writeFile(host: Host, path: string, text: string, { reveal }: Options): void {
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

/** A production variant is often baked to be deployed, and then a developer's own values must not go along unseen. */
function localFilesInProduction(run: TargetRun): string[] {
  const isProduction = run.target.params.some(
    ({ name, production }) => run.active[name] === production,
  );
  const layers = isProduction && !run.session.log.hasErrors ? overlayOf(run) : [];
  return layers.flatMap(({ ingredient, tree }) =>
    ingredient?.only === 'local' && typeof tree !== 'function' ? [tree.source.name] : [],
  );
}

export const define: Define = (command, cli) => {
  // In the order given, whichever flag gave them. A `name=value` after one is still a parameter.
  const inputs: Record<string, string>[] = [];
  const strays: string[] = [];
  const input =
    (kind: string) =>
    (path: string): void => {
      if (isParam(path)) {
        strays.push(path);
      } else {
        inputs.push({ [kind]: doubleBraces(path) });
      }
    };
  command
    .description('Print one variant')
    .addArgument(oneTargetArgument())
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
    .option('--set <key=value>', 'set a value on top of all layers', collect)
    .option(
      '--only <keys>',
      'only these key paths, with commas between; nothing else is evaluated',
      collect,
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
      examples(
        'bake config env=prod --format yaml',
        'bake -i base.yml prod.yml --set db.port=6000',
      ),
    )
    .action(async (typed: string[], options: Options) => {
      const session = cli.openProject(CON8_FILE);
      const at = commandLine(session.host);
      const words = [...typed, ...strays];
      const { names, params } = splitWords(words);
      if (inputs.length > 0 && names.length > 0) {
        fail('usage', '`-i` and `-p` stand in place of a target or recipe');
      }
      const ingredients = inputs.map((each) => fromValue(each, at));
      const chosen =
        inputs.length > 0
          ? looseTarget(session, recipeOf(ingredients, at))
          : oneTarget(session, words).target;
      const settings = { given: params, only: ONLY, args: cli.args };
      const target = withFlags(chosen, options, session, at);
      const plain = TargetRun.live(session, target, settings);
      const { base, only, overrides } = await settle(() => readKeys(plain, options, at));
      const run = TargetRun.live(session, { ...target, base }, { ...settings, overrides });
      const value = await settle(() => valueOf(run, only, options));
      const stopIfFailed = (): void => (options.keepGoing ? undefined : cli.log.stopIfFailed());
      stopIfFailed();
      const text = printData(value, formatFor(options, session), cli.log.report);
      // Printing may warn, and the project may make errors of warnings.
      stopIfFailed();
      session.host.startupNotes.forEach((line) => cli.note(line));
      for (const name of localFilesInProduction(run)) {
        cli.note(`This includes ${printable(name)}, a local layer that no build reads.`);
      }
      if (options.output === undefined) {
        return cli.result(value, () => [text.replace(/\n$/, '')]);
      }
      writeFile(session.host, session.host.locate(options.output, at), text, options);
    });
  addOptionFlags(command);
};
