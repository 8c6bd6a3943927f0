// Recognises the `appsettings.json` files of an ASP.NET project, for `init` to adopt.
//
// The result lists the files in their order of precedence, for a new project that reads them where
// they are. A "loss" is a message about something that will not have the same value as before.
import { formatNameList } from '../../../base/diagnostics/wording.js';
import type { Host } from '../../../base/host/host.js';
import { listChildKeys } from '../../../base/tree/walk.js';
import { readDataDocuments, listScalarEntries } from '../examine.js';
import type { LayoutFile, Recognise } from '../layout.js';

/**
 * Turns on `splitKeys`, which nests keys, for a file with keys such as `a:b`, and adds a loss for
 * keys that would nest differently: ASP.NET splits on `:` at any depth, and we on `:`, `.` and
 * `__`, but only at the top.
 */
function splitColonKeys(host: Host, file: LayoutFile, losses: string[]): LayoutFile {
  const documents = readDataDocuments(host, file.path);
  const top = documents.flatMap(listChildKeys);
  const splits = top.some((key) => key.includes(':'));
  const inner = documents.flatMap((node) =>
    [...listScalarEntries(node)].flatMap(([path]) => path.slice(1)),
  );
  const misnested = new Set([
    ...top.filter((key) => splits && /\.|__/.test(key)),
    ...inner.filter((key) => /^[\w.-]+(:[\w.-]+)+$/.test(key)),
  ]);
  if (misnested.size > 0) {
    losses.push(
      `In ${file.path}, ${formatNameList(misnested, 'and')} does not nest as in ASP.NET. Write it as nested objects.`,
    );
  }
  return splits ? { ...file, options: { splitKeys: true } } : file;
}

/**
 * ASP.NET reads `appsettings.json`, then the environment's file. It ignores the case of keys, and
 * merges arrays by index.
 */
export const recogniseAppSettings: Recognise = ({ host, prefix, files: names }) => {
  // `names` are the files of one folder, and `prefix` is its path from the package's root: empty,
  // or ending in `/`.
  const files = names.flatMap((name) => {
    const match = /^appsettings(?:\.(.+?))??(\.local)?\.json$/i.exec(name);
    if (!match || /(^|\.)(example|sample|template|schema)$/i.test(match[1] ?? '')) {
      return [];
    }
    return { path: prefix + name, env: match[1], local: match[2] !== undefined };
  });
  if (files.length === 0) {
    return undefined;
  }
  const rank = ({ env, local }: (typeof files)[number]): number => (local ? 2 : 0) + (env ? 1 : 0);
  const matchFileCase = (env: string): string =>
    files.find((file) => file.env?.toLowerCase() === env.toLowerCase())?.env ?? env;
  const losses: string[] = [];
  return {
    title: `the appsettings files in ${prefix || './'}`,
    files: files
      .sort((a, b) => rank(a) - rank(b))
      .map((file) => splitColonKeys(host, file, losses)),
    // These need no file, and the first is the default. The variable in `from` chooses one.
    environments: ['Production', 'Development'].map(matchFileCase),
    from: ['ASPNETCORE_ENVIRONMENT'],
    options: { keyCase: 'ignore', lists: 'update' },
    losses,
    notes: [
      'User secrets, variables and arguments, which ASP.NET reads at start-up, are not in the recipe.',
    ],
  };
};
