// A setup is what `init` is going to write: the project file's contents, and other new files. This
// file has its types, and prints `prebake.yaml` from them.
import type { Code } from '../../base/diagnostics/codes.js';
import { printData } from '../../stages/emit/data/print-data.js';
import type { OldTool } from './proof/old-tools.js';

export const PROJECT_FILE = 'prebake.yaml';
/** The file that lists which configuration files are merged, and in what order. */
export const RECIPE = 'recipes/recipe.yml';
export const SCHEMA_FILE = 'recipes/schema.yml';

/** A choice that the configuration depends on, such as `env`. */
export interface SetupParameter {
  readonly values: readonly string[];
  /** The variables that choose its value, strongest first. */
  readonly from: readonly string[];
  /** The value that a release build takes. */
  readonly production?: string | undefined;
  /** Its value if no variable is set. `otherwise` is that for a variable with an unknown value. */
  readonly default?: string | undefined;
  readonly otherwise?: string | undefined;
}

/** What the new project file says of its one target, which is the configuration to generate. */
export interface SetupProject {
  readonly params: Readonly<Record<string, SetupParameter>>;
  readonly settings: Readonly<Record<string, unknown>>;
  /** The codes of the warnings that must not fail the build, as they otherwise would. */
  readonly warnings?: readonly Code[];
  /**
   * The codes of advice (warnings that normally pass) that become errors, unless they are among
   * `warnings`.
   */
  readonly errors?: readonly Code[];
}

/** What `init` is going to do. */
export interface Setup {
  /** What is adopted, if anything. */
  readonly adopted?: string;
  /** Absent if there is a project file already. */
  readonly project?: SetupProject;
  /** The text of each other new file, by its path from the package's root. */
  readonly files: Readonly<Record<string, string>>;
  /** A developer's own file that the recipe reads, and that git must ignore. */
  readonly localFile?: string;
  /** The adopted program picks its environment and reads its variables when it starts. */
  readonly isServer?: boolean | undefined;
  readonly notes: readonly string[];
  /** What is left out, and changes a value. */
  readonly losses?: readonly string[];
  /** How to run the adopted tool, to compare its values with ours. */
  readonly oldTool?: OldTool | undefined;
}

/** A value as YAML, to stand in one line. Keys whose value is `undefined` are left out. */
export function printInlineYaml(value: unknown): string {
  if (Array.isArray(value)) {
    return `[${value.map(printInlineYaml).join(', ')}]`;
  }
  if (typeof value === 'object' && value !== null) {
    const pairs = Object.entries(value).filter(([, each]) => each !== undefined);
    return `{ ${pairs.map(([key, each]) => `${key}: ${printInlineYaml(each)}`).join(', ')} }`;
  }
  if (typeof value === 'string' && /^\.\.\/[\w./-]+$|^[a-z-]+@\d+$/.test(value)) {
    return value;
  }
  const isUnsafe = typeof value === 'string' && /[,[\]{}\n]/.test(value);
  if (isUnsafe && /^[\w./{}-]+$/.test(value)) {
    return `'${value}'`;
  }
  return isUnsafe ? JSON.stringify(value) : printData(value, 'yaml').trimEnd();
}

/** The comment that is printed after a setting, by the setting's line. */
const REASONS: Readonly<Record<string, string>> = {
  'references: false': 'braces and `${…}` in these files are text',
  'references: dollar': '`${…}` is a reference',
  'newKeys: error': 'a key that base.yml lacks is taken for a typo',
  'validateAtStartup: true': 'a validator that `schema` names runs when the program starts',
  'overrides: NODE_CONFIG': 'its JSON is merged over the files when the program starts',
  'nulls: unset': 'a null removes its key',
  'yaml: helm': 'values have the types that Helm gives them',
  'keyCase: ignore': 'keys match in any case',
  'lists: update': 'arrays merge by index',
};

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

function printYamlBlock(name: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [`${name}:`, ...indented(lines)] : [];
}

function printSettings(settings: object): string[] {
  return Object.entries(settings)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}: ${printInlineYaml(value)}`)
    .map((line) => (REASONS[line] ? `${line} # ${REASONS[line]}` : line));
}

function printWarnings({ warnings = [], errors = [] }: SetupProject): string[] {
  const strict = errors.filter((code) => !warnings.includes(code));
  const why = '# The adopted files raise these. Mend one, then set it to `error`.';
  return printYamlBlock('warnings', [
    ...strict.map((code) => `${code}: error`),
    ...(warnings.length > 0 ? [why] : []),
    ...warnings.map((code) => `${code}: warn`),
  ]);
}

export function printProjectFile(project: SetupProject): string {
  const { params, settings } = project;
  const parameters = Object.entries(params).flatMap(([name, { values, from, ...rest }]) =>
    printYamlBlock(
      name,
      printSettings({ values, from: from.length > 1 ? from : from[0], ...rest }),
    ),
  );
  const target = [
    `recipe: ${RECIPE}`,
    ...printYamlBlock('params', parameters),
    ...printSettings(settings),
  ];
  const lines = [
    // The newer defaults, in which a warning fails the build.
    'edition: 2',
    ...printWarnings(project),
    ...printYamlBlock('targets', printYamlBlock('config', target)),
  ];
  return `${lines.join('\n')}\n`;
}
