import { failFrom } from '../diagnostics/problem.js';
import { type Place, wholeOf } from '../diagnostics/source.js';
import type { Host } from '../host/host.js';
import { importModule } from '../host/import-module.js';
import type { Given } from '../project/project.js';
import { fromValue } from '../tree/value.js';
import type { Extensions } from './extensions.js';

export interface Plugin {
  readonly name?: string;
  /** By extension: turns a file's text into a value. `null` removes a built-in one. */
  readonly loaders?: Readonly<Record<string, ((text: string) => unknown) | null>>;
}

/** The keys of a plugin that a `Baker` takes as options too. */
export const EXTENSION_KEYS = ['readers', 'loaders', 'sources', 'tags', 'functions', 'helpers'];

export function withPlugin(extensions: Extensions, plugin: Plugin, at: Place): Extensions {
  const formats = new Map(extensions.formats);
  for (const [name, load] of Object.entries(plugin.loaders ?? {})) {
    if (!load) {
      formats.delete(name);
      continue;
    }
    formats.set(name, {
      name,
      parse(source) {
        try {
          return [fromValue(load(source.text), wholeOf(source))];
        } catch (thrown) {
          return failFrom(thrown, 'plugin', `the loader for ${name} failed`, [wholeOf(source), at]);
        }
      },
    });
  }
  return { ...extensions, formats };
}

/** The extensions with those of a plugin that the project file names. */
export function withPluginFile(extensions: Extensions, { value, at }: Given<string>, host: Host): Extensions {
  return withPlugin(extensions, importModule(host, host.locate(value, at), at).default as Plugin, at);
}
