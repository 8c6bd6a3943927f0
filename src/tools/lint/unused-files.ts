// The check `unused-file`: finds data files that look like ingredients but that no variant reads.
// It searches only the folders that recipes name, and uses heuristics to skip other tools' files.
//
// A recipe lists the ingredients (sources of values, mostly files) of each variant (one combination
// of parameters, such as `env=prod`). `host.inputs` records what the build has read, listed or
// found absent.
import { basename, dirname, extname, join, sep } from 'node:path';
import { tryStep, ignore, type Problem, warning } from '../../base/diagnostics/problem.js';
import { toNamedPlace, toWholePlace } from '../../base/diagnostics/source.js';
import { findNearestName } from '../../base/diagnostics/wording.js';
import { listFolderNames } from '../../base/host/files/files.js';
import { isInside, isUrl, toRelativePath } from '../../base/host/locations.js';
import { fillPlaceholders } from '../../base/options/placeholders.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { getChild } from '../../base/tree/walk.js';
import { PROJECT_FILES } from '../../pipeline/open-project.js';
import type { Session } from '../../pipeline/session.js';
import { MANIFEST } from '../../stages/output/manifest.js';
import { isCode, isForeignFolder } from './program-files.js';
import { listIngredientPaths, type TargetFacts, readPlaceText } from './target-facts.js';

/** The names, without extensions, of other tools' data files. */
const TOOLS =
  `package package-lock npm-shrinkwrap pnpm-lock pnpm-workspace prebake tsconfig jsconfig tsdoc typedoc tslint
  deno jsr import_map bunfig biome turbo nx project lerna rush angular nest-cli nodemon knip components manifest composer
  vercel netlify wrangler fly render railway firebase firestore serverless samconfig cdk amplify eas cypress renovate
  dependabot codecov lefthook mkdocs crowdin cspell codegen docker-compose compose chart kustomization skaffold taskfile
  cloudbuild buildspec appspec appveyor azure-pipelines bitbucket-pipelines action openapi swagger asyncapi cargo
  pyproject mise launchsettings api-extractor release-please-config`.split(/\s+/);

/**
 * Whether a data file's name marks it as another tool's file, a schema, a sample or a local
 * override.
 */
function isOtherFile(path: string): boolean {
  const name = basename(path).toLowerCase();
  const [stem = '', ...rest] = name.replace(/^\.env/, 'env').split('.');
  const isAside = [stem, ...rest].some((part) =>
    /schema$|^(example|sample|template|dist|local)$/.test(part),
  );
  return stem === '' || TOOLS.includes(stem) || isAside || rest.slice(0, -1).includes('config');
}

/** A recipe's path with its parameters as wildcards: `env/{env}.yml` matches `env/*.yml`. */
interface RecipePathPattern {
  /** The deepest folder before the first wildcard. */
  readonly folder: string;
  readonly shape: RegExp;
  /** Whether it may select more files than the known variants do, such as through a variable. */
  readonly isOpen: boolean;
}

function listPathPatterns({ run, variants, isOpenEnded }: TargetFacts): RecipePathPattern[] {
  // `steps` are a variant's way through the recipe's entries. `isOpenEnded` is set if the recipe
  // uses parameters that the target does not declare, so that not all variants are known.
  const entries = new Set(variants.flatMap(({ steps }) => steps.map(({ entry }) => entry)));
  const usesVariable = [...entries].some(({ conditions }) =>
    conditions.some(({ node }) => readPlaceText(node).includes('{env:')),
  );
  return [...entries]
    .flatMap(({ ingredients, recipes }) =>
      [...ingredients, ...recipes].flatMap(listIngredientPaths),
    )
    .flatMap((at) => {
      const written = String(at.value);
      const path = run.session.host.locate(
        fillPlaceholders(written, () => '*'),
        at,
      );
      if (isUrl(path)) {
        return [];
      }
      const source = path.replace(/[\\^$.+()[\]{}|]/g, '\\$&').replace(/[*?]+/g, '.*');
      const isOpen = isOpenEnded || usesVariable || written.includes('{env:');
      return {
        folder: dirname(path.replace(/[*?].*$/s, '*')),
        shape: new RegExp(`^${source}$`, 's'),
        isOpen,
      };
    });
}

/**
 * Searches the recipes' folders on construction, and leaves the unused files in `found`. A folder
 * is "shared" if it also holds code or a package.json; more evidence is needed there.
 */
class UnusedFileSearch {
  readonly found = new Set<string>();
  readonly #session: Session;
  readonly #patterns: readonly RecipePathPattern[];
  /** The top-level keys of all that the variants read. Each of `turns` has one source's `tree`. */
  readonly #keys: ReadonlySet<string>;
  readonly #outputs: ReadonlySet<string>;
  readonly #visited = new Set<string>();

  constructor(session: Session, allFacts: readonly TargetFacts[], outputs: ReadonlySet<string>) {
    this.#session = session;
    this.#patterns = allFacts.flatMap(listPathPatterns);
    this.#keys = new Set(
      allFacts.flatMap(({ turns }) => turns.flatMap(({ tree }) => [...tree.entries.keys()])),
    );
    this.#outputs = outputs;
    const { root } = session.host;
    // Skip folders outside the root, which another project may use.
    for (const { folder } of this.#patterns) {
      if (isInside(root, folder) && !this.#belongsElsewhere(folder)) {
        this.#visit(folder);
      }
    }
  }

  /** Whether a folder is in dependencies, build output or another prebake project. */
  #belongsElsewhere(folder: string): boolean {
    if (folder === this.#session.host.root) {
      return false;
    }
    const names = listFolderNames(folder);
    return (
      isForeignFolder(basename(folder)) ||
      PROJECT_FILES.some((name) => names.includes(name)) ||
      this.#belongsElsewhere(dirname(folder))
    );
  }

  #visit(folder: string): void {
    const { host, documents } = this.#session;
    const real = host.realPath(folder);
    // A folder with a manifest holds generated output.
    if (this.#visited.has(real) || host.kindOf(join(folder, MANIFEST))) {
      return;
    }
    this.#visited.add(real);
    const paths = listFolderNames(folder)
      .sort()
      .map((name) => join(folder, name));
    const unread = paths.filter((path) => !host.inputs.hasFile(path) && !this.#outputs.has(path));
    const isShared =
      folder === host.root ||
      unread.some((path) => isCode(path) || basename(path) === 'package.json');
    for (const path of unread) {
      const kind = tryStep(ignore, () => host.kindOf(path));
      if (kind === 'folder' && this.#mayHoldIngredients(path, isShared)) {
        this.#visit(path);
      }
      if (kind !== 'file' || !documents.findFormatName(basename(path)) || isOtherFile(path)) {
        continue;
      }
      if (this.#patterns.some(({ shape, isOpen }) => isOpen && shape.test(path))) {
        continue;
      }
      if (this.#looksLikeIngredient(path, isShared)) {
        this.found.add(path);
      }
    }
  }

  /**
   * Whether to search a subfolder. Those that a source such as `tree` or `tagged` lists are
   * skipped, since it leaves files out on purpose.
   */
  #mayHoldIngredients(folder: string, isInShared: boolean): boolean {
    const { inputs } = this.#session.host;
    if (basename(folder).startsWith('.') || this.#belongsElsewhere(folder)) {
      return false;
    }
    if (
      inputs.listPaths('listing').includes(folder) &&
      !inputs.listPaths('glob').includes(folder)
    ) {
      return false;
    }
    const isUsed = (file: string): boolean =>
      file.startsWith(folder + sep) && this.#patterns.some(({ shape }) => shape.test(file));
    return !isInShared || inputs.listPaths('file').some(isUsed);
  }

  /**
   * In a shared folder, a file counts only if at least half its keys are configuration keys, or if
   * its name fits a recipe's path.
   */
  #looksLikeIngredient(path: string, isShared: boolean): boolean {
    const [first] =
      tryStep(ignore, () => this.#session.documents.readFile(path, undefined, {}, ignore)) ?? [];
    const keys = first?.tree.kind === 'mapping' ? [...first.tree.entries.keys()] : [];
    const schema = getChild(first?.tree, '$schema');
    if (schema?.kind === 'scalar' && !String(schema.value).endsWith('ingredient.schema.json')) {
      return false;
    }
    // These keys mark another tool's file, or (`__types__`) a schema of ours.
    if (
      keys.some(
        (key) =>
          /^(apiVersion|openapi|swagger|compilerOptions|__types__)$/.test(key) &&
          !this.#keys.has(key),
      )
    ) {
      return false;
    }
    if (!isShared) {
      return true;
    }
    const known = keys.filter((key) => this.#keys.has(key)).length;
    if (known > 0 && known * 2 >= keys.length) {
      return true;
    }
    // Most JSON beside a package.json is some tool's.
    return extname(path) !== '.json' && this.#patterns.some(({ shape }) => shape.test(path));
  }
}

function hasSubRecipes({ variants }: TargetFacts): boolean {
  return variants.some(({ steps }) => steps.some(({ entry }) => entry.recipes.length > 0));
}

/**
 * Data files among the ingredients that no variant of any target reads. `outputs` are the files
 * that `gen` writes.
 */
export function findUnusedFiles(
  session: Session,
  allFacts: readonly TargetFacts[],
  outputs: ReadonlySet<string>,
): Problem[] {
  const { host } = session;
  const steps = allFacts.flatMap(({ variants }) => variants.flatMap((variant) => variant.steps));
  // A `locations` ingredient takes its paths from a variable, which may name any file. So may a
  // sub-recipe that was never read.
  if (steps.some(({ ingredients }) => ingredients.some(({ kind }) => kind === 'locations'))) {
    return [];
  }
  if (allFacts.some((facts) => facts.isOpenEnded && hasSubRecipes(facts))) {
    return [];
  }

  const missing = host.inputs.listPaths('absent');
  // A file counts as used if a value or a package.json script mentions its name: the program may
  // read it, or an overridden include may.
  const sources = new Set(allFacts.flatMap(({ turns }) => turns.map(({ tree }) => tree.source)));
  for (const { entry } of steps) {
    sources.delete(entry.node.source);
  }
  const texts = [
    ...Array.from(sources, ({ text }) => text),
    host.source(join(host.root, 'package.json'))?.text ?? '',
  ];
  const words = new Set(
    texts.flatMap((text) => text.replace(/^\s*(#|\/\/).*/gm, '').match(/[\w.-]+/g) ?? []),
  );
  const wanted = new Map<string, string[]>();
  for (const path of missing) {
    getOrCreate(wanted, dirname(path), () => []).push(basename(path));
  }
  return [...new UnusedFileSearch(session, allFacts, outputs).found]
    .filter((path) => !words.has(basename(path)))
    .map((path) => {
      const meant = findNearestName(basename(path), wanted.get(dirname(path)) ?? []);
      const hint =
        meant === undefined
          ? 'add it to a recipe, or delete it'
          : `a recipe looks for ${meant} there: is its name mistyped?`;
      const name = toRelativePath(host.root, path);
      const source = tryStep(ignore, () => host.source(path));
      return warning(
        'unused-file',
        `no variant selects ${name}`,
        source ? toWholePlace(source) : toNamedPlace(name),
        hint,
      );
    });
}
