// Runs the tool whose files `init` has adopted (node-config, dotenv, Vite, Next.js or Helm) in a
// child process, to get the values that it loads. Each tool is a piece of JavaScript for that
// process.
//
// A variant is one choice of the parameters `env` and `instance`. `init` compares these values with
// the new project's, to show that nothing has changed.
import { delimiter } from 'node:path';
import { isNonArrayObject } from '../../../base/host/foreign-values.js';
import { Host, type EnvVariables } from '../../../base/host/host.js';
import { runProgram } from '../../../base/host/processes/run-program.js';
import type { Params } from '../../../base/tree/params.js';
import type { PackageFacts } from '../package-facts.js';

/** How to make the old tool load one variant. */
export interface ToolInvocation {
  /** The variables that choose the variant. */
  readonly variables: Readonly<Record<string, string>>;
  /** Any JSON, which the tool's code gets as `input`. */
  readonly input?: unknown;
}

/** The tool whose files were adopted, as it is installed in the package. */
export interface OldTool {
  readonly name: string;
  /**
   * The body of an async function that gives the values. It has `input`, and a `require` for the
   * package.
   */
  readonly code: string;
  /** Its values are environment variables, and so include those that were set before it ran. */
  readonly givesVariables?: boolean;
  /** Its versions differ on whether a key whose value is null is there. */
  readonly ignoresNulls?: boolean;
  /** How to load a variant, or `undefined` if the tool has no such variant. */
  prepareVariant(params: Params): ToolInvocation | undefined;
}

interface AdoptedFile {
  readonly path: string;
  readonly env?: string | readonly string[] | undefined;
}

/** The files for this environment, and those for all. */
function selectPaths(files: readonly AdoptedFile[], env: string | undefined): string[] {
  return files.filter((file) => (file.env ?? env) === env).map(({ path }) => path);
}

export function createNodeConfigTool(folders: readonly string[], facts: PackageFacts): OldTool {
  const launchers = facts.listLaunchers().map(({ variables }) => variables);
  return {
    name: 'node-config',
    code: "return { ...require('config') };",
    prepareVariant({ env = 'development', instance = 'none' }) {
      // If a script or Dockerfile sets both variables for this environment, use its `NODE_ENV`.
      const paired = launchers.findLast(
        (each) => each.get('NODE_CONFIG_ENV') === env && each.has('NODE_ENV'),
      );
      return {
        variables: {
          NODE_CONFIG_DIR: folders.map((folder) => `./${folder}`).join(delimiter),
          NODE_CONFIG_ENV: env,
          NODE_ENV: paired?.get('NODE_ENV') ?? env,
          ...(instance !== 'none' && { NODE_APP_INSTANCE: instance }),
        },
      };
    },
  };
}

/** dotenv keeps the first value that it meets, so it is given the strongest file first. */
export function createDotenvTool(files: readonly AdoptedFile[], expands: boolean): OldTool {
  return {
    name: expands ? 'dotenv-expand' : 'dotenv',
    givesVariables: true,
    code: `
      const all = input.paths.map((path) => require('dotenv').config({ path, quiet: true }).parsed);
      if (input.expands) {
        const expander = require('dotenv-expand');
        (expander.expand ?? expander)({ parsed: Object.assign({}, ...all.reverse()) });
      }
      return process.env;`,
    prepareVariant({ env = 'development' }) {
      return { variables: {}, input: { paths: selectPaths(files, env).reverse(), expands } };
    },
  };
}

export function createViteTool(_files: readonly AdoptedFile[], folder: string): OldTool {
  return {
    name: 'Vite',
    givesVariables: true,
    // With no prefix, Vite lets a variable win over the files even if it is empty. `init` sets no
    // empty one when it compares.
    code: `
      const { loadEnv } = await import('vite');
      const { VITE_USER_NODE_ENV, ...values } = loadEnv(input.mode, input.folder, '');
      return values;`,
    prepareVariant: ({ env = 'development' }) => ({ variables: {}, input: { mode: env, folder } }),
  };
}

export function createNextTool(_files: readonly AdoptedFile[], folder: string): OldTool {
  return {
    name: 'Next.js',
    givesVariables: true,
    code: `
      let from = require;
      try { from = createRequire(require.resolve('next/package.json')); } catch {}
      from('@next/env').loadEnvConfig(input.folder, input.isDev);
      const { __NEXT_PROCESSED_ENV, ...values } = process.env;
      return values;`,
    prepareVariant({ env = 'development' }) {
      const input = { folder, isDev: env === 'development' };
      const variables: ToolInvocation['variables'] = env === 'test' ? { NODE_ENV: env } : {};
      return ['development', 'production', 'test'].includes(env) ? { variables, input } : undefined;
    },
  };
}

/**
 * Helm shows its values only through a template, so they are given to a chart that has no other.
 */
export function createHelmTool(files: readonly AdoptedFile[]): OldTool {
  return {
    name: 'Helm',
    ignoresNulls: true,
    code: `
      const fs = require('node:fs');
      const chart = fs.mkdtempSync(require('node:os').tmpdir() + '/prebake-');
      try {
        const [base, ...overrides] = input.paths;
        fs.mkdirSync(chart + '/templates');
        fs.writeFileSync(chart + '/Chart.yaml', '{ apiVersion: v2, name: values, version: 0.1.0 }');
        fs.writeFileSync(chart + '/templates/all.yaml', 'all: {{ toJson .Values }}');
        fs.copyFileSync(base, chart + '/values.yaml');
        const args = ['template', chart, ...overrides.flatMap((path) => ['-f', './' + path])];
        const text = require('node:child_process').execFileSync('helm', args, { maxBuffer: 2 ** 28 });
        return JSON.parse(/^all: (.*)$/m.exec(text)[1]);
      } finally {
        fs.rmSync(chart, { recursive: true });
      }`,
    prepareVariant: ({ env }) => ({ variables: {}, input: { paths: selectPaths(files, env) } }),
  };
}

const TIMEOUT = 60_000;
/** Comes before the values on stdout, since the user's configuration files may print too. */
const OUTPUT_MARK = '\n<<values>>';
/** The key under which the child names what JSON cannot hold: `{ [KIND]: 'RegExp' }`. */
export const KIND = '\0kind';

function printChildScript({ code, givesVariables }: OldTool): string {
  return `
    import { createRequire } from 'node:module';
    const require = createRequire(process.cwd() + '/package.json');
    const { input, names } = JSON.parse(process.argv[1]);
    const before = { ...process.env };
    const values = await (async () => {${code}})();
    const plain = (value) => {
      if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
      if (typeof value === 'bigint') return Number(value);
      if (value === null || !['object', 'function'].includes(typeof value)) return value;
      if (Array.isArray(value)) return value.map(plain);
      if (value.constructor?.name === 'RawConfig') return plain(value.resolve());
      const kind = Object.prototype.toString.call(value).slice(8, -1);
      if (kind !== 'Object') return { [${JSON.stringify(KIND)}]: kind };
      return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, plain(each)]));
    };
    const isOwn = ([name, value]) => ${givesVariables ? 'names.includes(name) || value !== before[name]' : 'true'};
    const text = JSON.stringify(plain(Object.fromEntries(Object.entries(values).filter(isOwn))));
    process.stdout.write(${JSON.stringify(OUTPUT_MARK)} + text + '\\n', () => process.exit(0));`;
}

interface ToolRequest {
  readonly root: string;
  readonly env: EnvVariables;
  readonly input: unknown;
  /** The variables to report even if the tool leaves them as they were. */
  readonly names: readonly string[];
}

/** The values that the old tool loads, or `undefined` if it fails. Its output may hold a secret. */
export function runOldTool(
  tool: OldTool,
  { root, env, input, names }: ToolRequest,
): Record<string, unknown> | undefined {
  const words = [
    process.execPath,
    '--input-type=module',
    '-e',
    printChildScript(tool),
    JSON.stringify({ input, names }),
  ];
  const outcome = runProgram(words, TIMEOUT, new Host({ root, env }));
  const text =
    'output' in outcome ? outcome.output.split(OUTPUT_MARK)[1]?.split('\n')[0] : undefined;
  const values: unknown = text && JSON.parse(text);
  return isNonArrayObject(values) ? values : undefined;
}
