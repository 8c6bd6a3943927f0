// Turns a layout (another tool's files, in that tool's order of precedence) into the setup that
// `init` writes: a recipe that reads those files where they are, and the parameters that choose
// among them.
//
// A recipe is a YAML list of entries, each with conditions such as `env: prod` and with
// ingredients: the files to merge, in order. A parameter, such as `env`, takes its value from the
// variables in `from`.
//
// A layout's file applies to the environments in `env`, or to all but those in `unless`, and is
// `local` if its name marks it as one machine's. Its `kind` is absent for a plain data file. A
// layout's `rule`, if any, is a ready recipe that names the files by pattern, such as `{env}.json`.
import { join } from 'node:path';
import type { Host } from '../../base/host/host.js';
import { doubleBraces } from '../../stages/recipe/format-text.js';
import { readDataDocuments, hasText } from './examine.js';
import { findUncommittedPaths } from './git-files.js';
import type { Layout, LayoutFile, RecipeItem } from './layout.js';
import { printInlineYaml, type Setup, type SetupParameter, RECIPE } from './setup.js';

/** The value of the parameter `instance` when `NODE_APP_INSTANCE` is unset. */
const NO_INSTANCE = 'none';

/**
 * `only: local` keeps an uncommitted file out of every build. Braces in a path are escaped, since a
 * recipe fills in `{env}`.
 */
function toRecipeItem({ path, ...file }: LayoutFile, local: ReadonlySet<string>): RecipeItem {
  const options = { ...file.options, ...(local.has(path) && { only: 'local', optional: true }) };
  return { ...file, pattern: doubleBraces(path), options };
}

function printIngredient({ pattern, kind, options = {} }: RecipeItem): string {
  // The recipe lies one folder below the package's root.
  const location = `../${pattern}`;
  const isBare = kind === undefined && Object.values(options).every((value) => value === undefined);
  return printInlineYaml(isBare ? location : { [kind ?? 'file']: location, ...options });
}

/** The lines of an entry that say when it applies. */
function printConditions({ env, unless, instance }: RecipeItem): string[] {
  const onEnv = env ?? (unless === undefined ? undefined : { not: unless });
  return [
    ...(onEnv === undefined ? [] : [`env: ${printInlineYaml(onEnv)}`]),
    ...(instance === undefined ? [] : [`instance: ${printInlineYaml(instance)}`]),
  ];
}

/** Consecutive items with the same conditions share one entry. */
function printRecipe(items: readonly RecipeItem[]): string {
  const entries: { conditions: string[]; ingredients: string[] }[] = [];
  for (const item of items) {
    const conditions = printConditions(item);
    if (entries.at(-1)?.conditions.join() !== conditions.join()) {
      entries.push({ conditions, ingredients: [] });
    }
    entries.at(-1)?.ingredients.push(printIngredient(item));
  }
  const printed = entries.map(({ conditions, ingredients }) => {
    const separator = ingredients.length > 1 ? '\n    - ' : ' ';
    const lines = [...conditions, `ingredients:${separator}${ingredients.join(separator)}`];
    return `- ${lines.join('\n  ')}\n`;
  });
  return `# Entries apply in order, and later ingredients win.\n${printed.join('')}`;
}

/** The parameters `env` and `instance`, each only if the layout has values for it. */
function deriveParameters({
  files,
  rule,
  environments,
  from,
}: Layout): Record<string, SetupParameter> {
  const own = files.flatMap(({ env, unless }) => [env ?? [], unless ?? []].flat());
  const hasBase = files.some(({ env, local }) => env === undefined && !local);
  // An environment with no file of its own is kept only if some file applies to all, or there is a
  // `rule`.
  const usable = environments.filter((env) => hasBase || rule !== undefined || own.includes(env));
  const values = [...new Set([...usable, ...own])];
  // The value that a release build takes. One with its own file is preferred.
  const production = [own, values]
    .flatMap((names) =>
      [/^production$/i, /^(prod|prd|live)$/i].map((name) => names.find((each) => name.test(each))),
    )
    .find(Boolean);
  const instances = [...new Set(files.flatMap(({ instance }) => instance ?? []))];
  const instance = {
    values: [NO_INSTANCE, ...instances],
    from: ['NODE_APP_INSTANCE'],
    default: NO_INSTANCE,
    // A process manager numbers every worker, whether or not it has a file.
    otherwise: NO_INSTANCE,
  };
  return {
    ...(values.length > 0 && { env: { values, from, production } }),
    ...(instances.length > 0 && { instance }),
  };
}

/** Tells of each file that exists here but is not committed, and so reaches no build. */
function describeUncommittedFiles(
  host: Host,
  layout: Layout,
  local: ReadonlySet<string>,
): Pick<Layout, 'notes' | 'losses'> {
  const present = layout.files.filter(
    ({ path }) => local.has(path) && host.kindOf(join(host.root, path)),
  );
  // A developer's `.env` and `local` files are meant to be private. Any other is a loss of values.
  const isMeantPrivate = ({ local: isLocal, kind, env }: LayoutFile): boolean =>
    isLocal === true || (kind === 'dotenv' && (env === undefined || !/^prod/.test(String(env))));
  const describe = (files: readonly LayoutFile[], advice: string): string[] =>
    [...new Set(files.map(({ path }) => path))].map(
      (path) =>
        `${path} is not committed, so it is \`only: local\`: the dev server, \`bake\` and \`prebake run\` read it, and no build does.${advice}`,
    );
  return {
    notes: describe(present.filter(isMeantPrivate), ''),
    losses: describe(
      present.filter((file) => !isMeantPrivate(file)),
      ' Commit it, or give its values as variables.',
    ),
  };
}

/**
 * In the result, `notes` tell what will behave differently than with the old tool, and `losses`
 * what is left out and changes a value. `errors` are the codes of warnings that are to fail a
 * build.
 */
export function adoptLayout(host: Host, layout: Layout): Setup {
  const { files, options } = layout;
  const local = findUncommittedPaths(host, files);
  const plain = files.filter(({ kind }) => kind === undefined);
  // prebake would take `{a}`, `$(…)` or `$[…]` in a string for a reference, so those are turned
  // off.
  const hasBraces = plain.some(({ path }) =>
    readDataDocuments(host, path, options).some((document) => hasText(document, /\{|\$[([]/)),
  );
  const params = deriveParameters(layout);
  const { values = [], production } = params.env ?? {};
  const noProductionNote = `No environment is named for production. Set ${layout.from[0]} for each build, or give \`env\` a \`production\` value in prebake.yaml.`;
  const { notes, losses = [] } = describeUncommittedFiles(host, layout, local);
  const items = layout.rule ?? files.map((file) => toRecipeItem(file, local));
  return {
    adopted: layout.title,
    project: {
      params,
      settings: { ...(hasBraces && { references: false }), ...options, ...layout.settings },
      errors: layout.errors ?? [],
    },
    files: { [RECIPE]: printRecipe(items), ...layout.newFiles },
    isServer: layout.isServer,
    notes: [
      ...notes,
      ...layout.notes,
      ...(production || values.length < 2 ? [] : [noProductionNote]),
    ],
    losses: [...losses, ...(layout.losses ?? [])],
    oldTool: layout.oldTool,
  };
}
