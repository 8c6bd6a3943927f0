// What `init` says of a node-config folder.
import { listOf } from '../../../../base/diagnostics/wording.js';
import type { PackageFacts } from '../../package-facts.js';
import { CODE, type Found, UNREADABLE } from './files.js';
import type { Names } from './names.js';

const READS_VARIABLE = /\bprocess\.env(?:\.|\[['"])(?!NODE_ENV\b)(\w+)/g;
const READS_MACHINE = /__dirname|process\.(cwd|pid)\b|import\.meta|['":]os['"]/;

const pathsOf = (files: readonly Found[]): string =>
  listOf(
    files.map(({ path }) => path),
    'and',
  );

function aboutModule(path: string, text: string): string[] {
  const notes: string[] = [];
  const read = new Set(Array.from(text.matchAll(READS_VARIABLE), ([, name = '']) => name));
  if (read.size > 0) {
    notes.push(
      `${path} reads ${listOf(read, 'and', Infinity)}. Each is read at start-up, unless a warning says that it is baked in.`,
    );
  }
  if (READS_MACHINE.test(text)) {
    notes.push(
      `${path} runs during the build, so a path or a name that it takes from the machine is that of the build.`,
    );
  }
  return notes;
}

export function notesOn(
  found: readonly Found[],
  passed: readonly Found[],
  names: Names,
  facts: PackageFacts,
): string[] {
  const modules = found.filter(({ extension }) => CODE.test(extension));
  const notes = modules.flatMap(({ path }) => aboutModule(path, facts.textOf(path)));
  const instances = found.filter(({ stem }) =>
    names.instances.some((each) => stem.endsWith(`-${each}`)),
  );
  if (instances.length > 0) {
    notes.push(
      `NODE_APP_INSTANCE sets the parameter \`instance\`, which selects ${pathsOf(instances)}.`,
    );
  }
  if (passed.some(({ folder }) => folder.prefix !== '')) {
    notes.push(`Not taken for an environment's file: ${pathsOf(passed)}.`);
  }
  return notes;
}

/** Why a file's values are not all carried over, if they are not. */
export function lossOf(
  { path, stem, extension }: Found,
  { hosts }: Names,
  facts: PackageFacts,
): string | undefined {
  if (UNREADABLE.test(extension)) {
    return `${path} is left out: prebake does not read .${extension} files. Convert it, or add a loader in a plugin.`;
  }
  if (hosts.includes(stem)) {
    return `${path} is left out: it is for one host. Add a parameter that selects it.`;
  }
  const text = facts.textOf(path);
  if (extension === 'properties' && /^\s*\[|\$\{/m.test(text)) {
    return `In ${path}, sections and \`\${…}\` are not read. Write each key and value out in full.`;
  }
  if (CODE.test(extension) && /(require\(|from |import )['"]dotenv/.test(text)) {
    return `${path} loads dotenv, which does nothing there. Load it in the program, before the configuration is imported.`;
  }
  return undefined;
}
