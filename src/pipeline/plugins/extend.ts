import { fail } from '../../base/diagnostics/problem.js';
import { suggest } from '../../base/diagnostics/wording.js';
import type { Host } from '../../base/host/host.js';
import { importModule, isModulePath } from '../../base/host/modules/import-module.js';
import type { Given, Project } from '../../stages/project/project.js';
import { builtInExtensions, type Extensions } from './extensions.js';
import { type Entry, PluginEntries } from './entries.js';
import { pluginLoader, pluginReader, pluginSource } from './inputs.js';
import { pluginFunction, pluginHelper, pluginTag } from './values.js';

function extended<T>(
  table: ReadonlyMap<string, T>,
  entries: readonly Entry[],
  adapt: (callee: NonNullable<Entry[1]>, name: string) => T,
): ReadonlyMap<string, T> {
  if (entries.length === 0) {
    return table;
  }
  const result = new Map(table);
  for (const [name, callee] of entries) {
    if (callee) {
      result.set(name, adapt(callee, name));
    } else {
      result.delete(name);
    }
  }
  return result;
}

function withPlugin(old: Extensions, plugin: PluginEntries, host: Host): Extensions {
  return {
    readers: extended(old.readers, plugin.of('readers'), pluginReader),
    formats: extended(old.formats, plugin.of('loaders'), (callee, name) =>
      pluginLoader(callee, name, old.formats.get(name), host),
    ),
    sources: extended(old.sources, plugin.of('sources'), (callee) => pluginSource(callee, callee)),
    tags: extended(old.tags, plugin.of('tags'), pluginTag),
    functions: extended(old.functions, plugin.of('functions'), (callee) =>
      pluginFunction(callee, host),
    ),
    helpers: extended(old.helpers, plugin.of('helpers'), (callee) =>
      pluginHelper(callee, plugin.title),
    ),
  };
}

/** A plugin that the project file names: the default export of a file or of a package. */
function loadPlugin({ value: written, at }: Given<string>, host: Host): PluginEntries {
  const path = host.locate(written, at);
  const isPath = isModulePath(written) || host.kindOf(path, at) === 'file';
  if (isPath && !host.kindOf(path, at)) {
    host.missing(path, at);
  }
  const exports = importModule(host, isPath ? path : written, at);
  const isCommonJs =
    !exports.__esModule && Object.prototype.toString.call(exports) !== '[object Module]';
  const plugin = isCommonJs ? exports : exports.default;
  if (plugin === undefined) {
    fail(
      'plugin',
      `the plugin ${written} has no default export`,
      at,
      'write `export default { name, … }`',
    );
  }
  return new PluginEntries(plugin, `the plugin ${written}`, at);
}

/** A plugin that a program gave. `title` names it if it has no name of its own. */
interface GivenPlugin extends Given<unknown> {
  readonly title: string;
}

/** The built-in tables, with those of the project's plugins and then of the given ones. Later ones win. */
export function extensionsOf(
  project: Project,
  host: Host,
  given: readonly GivenPlugin[] = [],
): Extensions {
  const extensions = [
    ...project.plugins.map((plugin) => loadPlugin(plugin, host)),
    ...given.map(({ value, title, at }) => new PluginEntries(value, title, at)),
  ].reduce((all, plugin) => withPlugin(all, plugin, host), builtInExtensions);
  for (const { value: name, at } of project.functions ?? []) {
    if (extensions.functions.has(name)) {
      continue;
    }
    fail(
      'bad-option',
      `there is no function \`${name}\``,
      at,
      suggest(name, extensions.functions.keys()),
    );
  }
  return extensions;
}
