import { fail } from '../../base/diagnostics/problem.js';
import { suggestName } from '../../base/diagnostics/wording.js';
import type { Host } from '../../base/host/host.js';
import { importModule, isModulePath } from '../../base/host/modules/import-module.js';
import type { TargetModel } from '../../stages/emit/model.js';
import type { Formats } from '../../stages/formats/format.js';
import { builtInFormats } from '../../stages/formats/table.js';
import type { PlacedSetting, Project } from '../../stages/project/project.js';
import type { Callable } from '../../stages/references/expressions/values.js';
import { builtInFunctions } from '../../stages/references/expressions/compile.js';
import type { Tag } from '../../stages/references/language.js';
import { builtInTags } from '../../stages/references/tags/table.js';
import type { Reader, SourceKind } from '../../stages/sources/source.js';
import { builtInReaders, builtInSources } from '../../stages/sources/table.js';
import {
  adaptFunction,
  adaptHelper,
  adaptLoader,
  adaptReader,
  adaptSource,
  adaptTag,
} from './adapters.js';
import { type PluginEntry, PluginEntries } from './entries.js';

// Loads plugins, and adds their entries to copies of the built-in tables of formats, sources, tags
// and so on. A reader fetches URLs of one scheme, a source is a kind of configuration input, a tag
// is a YAML `!Tag`, a function is called in `$(…)`, and a helper in an output template.

/** The tables that plugins add to. Each run has its own: there is no global registry. */
export interface Extensions {
  readonly formats: Formats;
  readonly readers: ReadonlyMap<string, Reader>;
  readonly sources: ReadonlyMap<string, SourceKind>;
  readonly tags: ReadonlyMap<string, Tag>;
  readonly functions: ReadonlyMap<string, Callable>;
  readonly helpers: TargetModel['helpers'];
}

export const builtInExtensions: Extensions = {
  formats: builtInFormats,
  readers: builtInReaders,
  sources: builtInSources,
  tags: builtInTags,
  functions: builtInFunctions,
  helpers: new Map(),
};

/**
 * `adapt` wraps a plugin's function as an entry of the table. An entry without one removes the
 * name.
 */
function extendTable<T>(
  table: ReadonlyMap<string, T>,
  entries: readonly PluginEntry[],
  adapt: (callee: NonNullable<PluginEntry[1]>, name: string) => T,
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

function addPlugin(old: Extensions, plugin: PluginEntries, host: Host): Extensions {
  return {
    readers: extendTable(old.readers, plugin.list('readers'), adaptReader),
    formats: extendTable(old.formats, plugin.list('loaders'), (callee, name) =>
      adaptLoader(callee, name, old.formats.get(name), host),
    ),
    // The function is passed twice, since it also carries the source's `options` and `secret`.
    sources: extendTable(old.sources, plugin.list('sources'), (callee) =>
      adaptSource(callee, callee),
    ),
    tags: extendTable(old.tags, plugin.list('tags'), adaptTag),
    functions: extendTable(old.functions, plugin.list('functions'), (callee) =>
      adaptFunction(callee, host),
    ),
    helpers: extendTable(old.helpers, plugin.list('helpers'), (callee) =>
      adaptHelper(callee, plugin.title),
    ),
  };
}

/** A plugin that the project file names: the default export of a file or of a package. */
function loadPlugin({ value: written, at }: PlacedSetting<string>, host: Host): PluginEntries {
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
interface GivenPlugin extends PlacedSetting<unknown> {
  readonly title: string;
}

/**
 * The built-in tables, with those of the project's plugins and then of the given ones. Later ones
 * win.
 */
export function loadExtensions(
  project: Project,
  host: Host,
  given: readonly GivenPlugin[] = [],
): Extensions {
  const extensions = [
    ...project.plugins.map((plugin) => loadPlugin(plugin, host)),
    ...given.map(({ value, title, at }) => new PluginEntries(value, title, at)),
  ].reduce((all, plugin) => addPlugin(all, plugin, host), builtInExtensions);
  // The project file's `functions` lists names, each of which must exist.
  for (const { value: name, at } of project.functions ?? []) {
    if (extensions.functions.has(name)) {
      continue;
    }
    fail(
      'bad-option',
      `there is no function \`${name}\``,
      at,
      suggestName(name, extensions.functions.keys()),
    );
  }
  return extensions;
}
