// For a package that validates `process.env` with Zod or the like: tells the user how to hand that
// schema to prebake, whose `load` then runs it. `init` edits none of the program's files for this.
//
// A Standard Schema is a validator with the common `~standard` interface. The target is the entry
// for the generated configuration in prebake.yaml.
import { dirname, join } from 'node:path';
import type { Host } from '../../../base/host/host.js';
import { toRelativePath } from '../../../base/host/locations.js';
import { listProgramFiles } from '../../lint/program-files.js';
import type { PackageFacts } from '../package-facts.js';
import { PROJECT_FILE } from '../setup.js';
import { type EnvParse, findEnvParses, type Lines } from './find-parse.js';

const T3_ENV = ['core', 'nextjs', 'nuxt'].map((name) => `@t3-oss/env-${name}`);
const FIRST_STANDARD_JOI = 18;
const TEST_FILE = /(^|\/)(__tests__|tests?|e2e)\/|\.(test|spec)\.\w+$/;
const GUIDE = 'See docs/guides/from-dotenv.md in the prebake package.';

/** Whether the package has a validator whose schemas are Standard Schemas. */
export function hasStandardValidator(facts: PackageFacts): boolean {
  const hasJoi = facts.has('joi') && (facts.major('joi') ?? Infinity) >= FIRST_STANDARD_JOI;
  return hasJoi || ['zod', 'valibot', 'arktype', ...T3_ENV].some((name) => facts.has(name));
}

/** Names each validator of the package that prebake cannot run. */
export function noteOtherValidators(facts: PackageFacts): string[] {
  const notes: string[] = [];
  const joi = ['joi', '@hapi/joi'].find((name) => facts.has(name));
  const major = joi === undefined ? undefined : facts.major(joi);
  const cannotRun = 'is no Standard Schema, so prebake cannot run it';
  if (major !== undefined && major < FIRST_STANDARD_JOI) {
    notes.push(
      `Joi ${major} ${cannotRun}. Upgrade to Joi 18, name the schema as the target's \`schema\`, and set \`validateAtStartup: true\`. ${GUIDE}`,
    );
  }
  if (facts.has('envalid')) {
    notes.push(
      `envalid ${cannotRun}. Give \`cleanEnv\` our \`config\` in place of \`process.env\`, or write its rules with Zod or Valibot. ${GUIDE}`,
    );
  }
  if (facts.has('zod') && /^3\.(1?\d|2[0-3])\./.test(facts.installedVersion('zod') ?? '')) {
    notes.push(`Zod before 3.24 ${cannotRun}. Upgrade it before you name the schema.`);
  }
  return notes;
}

/** How the program gets its configuration, once the validator is moved. */
export interface ValidatorReplacement {
  /** The line that imports it, in a file of that folder. */
  printImport(folder: string): string;
  /** The expression for all its values. */
  readonly expression: string;
}

interface LocatedParse {
  /** From the package's root. */
  readonly file: string;
  readonly parse: EnvParse;
}

const showLines = (file: string, { first, last }: Lines): string =>
  `${file}:${first}${last > first ? `-${last}` : ''}`;

/** The file that a relative import names. */
function resolveImport(from: string, importer: string, host: Host): string | undefined {
  const base = join(host.root, dirname(importer), from);
  const stem = base.replace(/\.[cm]?js$/, '');
  const paths = [
    base,
    ...['.ts', '.mts', '.js', '.mjs', '/index.ts', '/index.js'].map((end) => stem + end),
  ];
  const path = from.startsWith('.')
    ? paths.find((each) => host.kindOf(each) === 'file')
    : undefined;
  return path && toRelativePath(host.root, path);
}

/**
 * The value for the target's `schema`, and instructions to move the schema if needed. The generated
 * code imports the schema's module, so that cannot be a file which imports the generated code.
 */
function locateSchema(
  { file, parse }: LocatedParse,
  host: Host,
): { schema: string; lines: string[] } {
  const { schema } = parse;
  if (schema.kind === 'imported') {
    const path = resolveImport(schema.from, file, host);
    return {
      schema: `${path ? `./${path}` : `<the path of ${schema.from}>`}#${schema.name}`,
      lines: [],
    };
  }
  const own = file.replace(/(\.[cm]?[jt]s)x?$/, '.schema$1');
  if (schema.kind === 'declared') {
    const move = `move \`${schema.name}\` to ${own}, and export it`;
    return {
      schema: `./${own}#${schema.name}`,
      lines: [`${showLines(file, schema.lines)}  ${move}`],
    };
  }
  // The schema is written in the call itself. t3-env's `createEnv` has it in three parts.
  const what = parse.call.startsWith('createEnv')
    ? 'the keys of `server`, `client` and `shared` into one object schema in'
    : 'the schema to';
  const move = `move ${what} ${own}, and export it as \`schema\``;
  return { schema: `./${own}#schema`, lines: [`${showLines(file, parse.lines)}  ${move}`] };
}

function describeChange(
  found: LocatedParse,
  replacement: ValidatorReplacement,
  host: Host,
): string {
  const { file, parse } = found;
  const { schema, lines } = locateSchema(found, host);
  // In `const env = schema.parse(…)`, `head` is `const env =` and `call` the rest. `givesResult` is
  // set if the call wraps the values, as `safeParse` does.
  const { head, call, givesResult } = parse;
  const { expression } = replacement;
  const use =
    head === '' || givesResult
      ? `Use \`${expression}\` for its values, and drop the check: a bad variable now throws.`
      : `+ ${head} ${expression};`;
  return [
    `${file} parses the environment. Give its schema to prebake, which runs it when the program starts:`,
    ...lines,
    showLines(file, parse.lines),
    `  - ${`${head} ${call};`.trim()}`,
    `  + ${replacement.printImport(dirname(file))}`,
    `  ${use}`,
    ...(expression === 'config'
      ? []
      : ['  `load()` is for server code. A page imports `config` from the generated index.']),
    `${PROJECT_FILE}, on the target, in place of any other \`schema\``,
    `  + schema: ${schema}`,
    // `dropsEmpty` is t3-env's `emptyStringAsUndefined`.
    ...(parse.dropsEmpty ? ['  + emptyVariables: unset'] : []),
  ].join('\n');
}

/** The steps that put the package's validator to work. A step's further lines are code. */
export function listValidatorSteps(host: Host, replacement: ValidatorReplacement): string[] {
  const found = listProgramFiles(host, []).flatMap(({ path, text, isCode }) => {
    const file = toRelativePath(host.root, path);
    const parses = isCode && !TEST_FILE.test(file) ? findEnvParses(path, text) : [];
    return parses.map((parse): LocatedParse => ({ file, parse }));
  });
  const [first, ...others] = found;
  if (!first) {
    return [
      `No file was found that parses \`process.env\`. If you have a schema for it, name it on the target, and it runs when the program starts:\nschema: ./env.js#schema`,
    ];
  }
  const places = others.map(({ file, parse }) => showLines(file, parse.lines));
  return [
    describeChange(first, replacement, host),
    ...(places.length > 0
      ? [`A target has one schema. Merge into it those that are used at ${places.join(', ')}.`]
      : []),
  ];
}
