// Keeps Prettier, Biome and ESLint from rewriting generated files, which would fail `prebake
// check`, since that compares them with fresh output. `out` is the output folder of a target, which
// is one generated configuration.
import { dirname, join } from 'node:path';
import template from '../../../templates/prettierrc.hbs';
import {
  GENERATED_MARK,
  listFolderNames,
  peekFileText,
  tryStat,
} from '../../base/host/files/files.js';
import { listFoldersUpward, isInside } from '../../base/host/locations.js';
import { runUnobserved } from '../../base/host/inputs/observer.js';
import type { TargetModel, OutputFile } from './model.js';
import { renderTemplate } from './render.js';

export interface ToolGuards {
  /** Whether `out` gets a `.prettierrc`. */
  readonly prettierConfig: boolean;
  /**
   * Whether each statement gets `// prettier-ignore`. Prettier has no comment for a whole module.
   */
  readonly prettierComments: boolean;
  /** Whether Biome's formatter is told to skip the files. */
  readonly biomeFormat: boolean;
  /** The lines for linters and formatters in a module's header. */
  readonly directives: readonly string[];
}

const PRETTIER_CONFIG = '.prettierrc';
const BIOME_CONFIGS = ['biome.json', 'biome.jsonc', '.biome.json', '.biome.jsonc'];

// `eslint --fix` removes a directive that silences nothing, so a rule follows that always has a
// finding.
const ESLINT = '/* eslint-disable */ /* eslint max-lines: [1, 3] -- keeps that directive in use */';
const ESLINT_WITH_PRETTIER_IGNORE = [
  '/* eslint-disable */',
  '/* eslint no-warning-comments: ["warn", { "terms": ["biome"], "location": "anywhere" }] */',
];

function printBiomeDirectives(...parts: string[]): string[] {
  return parts.map((part) => `// biome-ignore-all ${part}: generated`);
}

/** Looks at the disk directly: through the host, `--watch` would watch every folder above. */
function usesBiome({ host, target }: TargetModel): boolean {
  const folders = new Set([host.root, dirname(target.out)].flatMap(listFoldersUpward));
  return [...folders].some((folder) =>
    BIOME_CONFIGS.some((name) => tryStat(join(folder, name))?.isFile()),
  );
}

/** Whether a `.prettierrc` in `out` would replace the user's, or cover the project's own files. */
function sharesFolder({ host, target: { out, recipe } }: TargetModel): boolean {
  // Our own files hold `GENERATED_MARK`. `runUnobserved` keeps these reads from being recorded as
  // inputs of the build. `recipe` is the user's list of sources: a path, or with a `kind`, inline.
  const isUsersConfig = (name: string): boolean =>
    /^(\.prettierrc|prettier\.config\.)/.test(name) &&
    !peekFileText(join(out, name)).includes(GENERATED_MARK);
  // `isInside(folder, path)`: `out` holds the project's root, or the recipe.
  return (
    isInside(out, host.root) ||
    (!('kind' in recipe) && isInside(out, recipe.value)) ||
    runUnobserved(() => listFolderNames(out).some(isUsersConfig))
  );
}

/** A target that states `prettierIgnore` gets comments alone, whatever tools the project has. */
export function chooseToolGuards(model: TargetModel): ToolGuards {
  const { prettierIgnore } = model.target;
  if (prettierIgnore !== undefined) {
    const biome = printBiomeDirectives(...(prettierIgnore ? ['format'] : []), 'lint', 'assist');
    return {
      prettierConfig: false,
      prettierComments: prettierIgnore,
      biomeFormat: prettierIgnore,
      directives: [...ESLINT_WITH_PRETTIER_IGNORE, ...biome],
    };
  }
  const isShared = sharesFolder(model);
  const hasBiome = usesBiome(model);
  return {
    prettierConfig: !isShared,
    prettierComments: isShared,
    biomeFormat: hasBiome,
    directives: [ESLINT, ...(hasBiome ? printBiomeDirectives('format', 'lint', 'assist') : [])],
  };
}

/**
 * The `.prettierrc` for `out`, if any of `files` needs it. JSON does not: `check` ignores its
 * layout.
 */
export function emitPrettierConfig(model: TargetModel, files: readonly OutputFile[]): OutputFile[] {
  const { out } = model.target;
  const path = join(out, PRETTIER_CONFIG);
  const isNeeded =
    files.some((file) => /\.(c?[jt]s|yaml|md)$/.test(file.path) && isInside(out, file.path)) &&
    files.every((file) => file.path !== path) &&
    chooseToolGuards(model).prettierConfig;
  return isNeeded ? [{ path, text: renderTemplate(template, { mark: GENERATED_MARK }) }] : [];
}
