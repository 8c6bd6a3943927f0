import { fail } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { suggestName } from '../../base/diagnostics/wording.js';
import { isNonArrayObject } from '../../base/host/foreign-values.js';
import { COMMON_OPTIONS } from '../../stages/recipe/read-ingredient.js';
import type { SourceKind } from '../../stages/sources/source.js';
import type { PluginFunction } from './adapters.js';

// Validates the shape of a plugin object, and lists the entries of its tables (`readers`, `tags`,
// …) under normalized names. A plugin may be plain JavaScript, so nothing else has checked it.

interface Naming {
  readonly noun: string;
  /** Normalizes a name, such as `hcl` to `.hcl`. */
  readonly spell?: (name: string) => string;
  readonly pattern: RegExp;
  readonly example: string;
}

const TABLES = {
  readers: {
    noun: 'reader',
    spell: (name) => name.toLowerCase().replace(/:(\/\/)?$/, ''),
    pattern: /^(?!file$)[a-z][a-z\d+.-]+$/,
    example: 'a scheme other than `file`, such as `abfss`',
  },
  loaders: {
    noun: 'loader',
    spell: (name) => name.toLowerCase().replace(/^\.?/, '.'),
    pattern: /^\.[^\s/\\*]+$/,
    example: 'an extension, such as `.hcl`',
  },
  sources: {
    noun: 'source',
    pattern: /^[A-Za-z_][\w-]*$/,
    example: 'a word that no ingredient uses, such as `consul`',
  },
  tags: {
    noun: 'tag',
    spell: (name) => name.replace(/^!?/, '!'),
    pattern: /^![^\s,[\]{}]+$/,
    example: 'a name such as `!Upper`',
  },
  functions: { noun: 'function', pattern: /^[A-Za-z_]\w*$/, example: 'a name such as `slug`' },
  helpers: { noun: 'helper', pattern: /^\S+$/, example: 'a name such as `indent`' },
} satisfies Record<string, Naming>;

/** The keys of a plugin that the library's `Baker` class takes as options too. */
export const EXTENSION_KEYS = Object.keys(TABLES);

/**
 * An entry's name and its function. The function is `undefined` if the entry removes an earlier
 * one.
 */
export type PluginEntry = readonly [
  name: string,
  callee: (PluginFunction & Omit<SourceKind, 'read'>) | undefined,
];

/** One plugin. Each table is validated when it is asked for. */
export class PluginEntries {
  /** How messages name it, such as "the plugin `text`". */
  readonly title: string;
  readonly #plugin: Record<string, unknown>;
  readonly #at: Place;

  constructor(plugin: unknown, fallbackTitle: string, at: Place) {
    this.#at = at;
    this.title =
      isNonArrayObject(plugin) && typeof plugin.name === 'string'
        ? `the plugin \`${plugin.name}\``
        : fallbackTitle;
    const hint =
      typeof plugin === 'function' ? 'call the function, and give its result' : undefined;
    if (!isNonArrayObject(plugin) || 'then' in plugin) {
      this.#fail(`${this.title} must be an object`, hint);
    }
    this.#plugin = plugin;
    this.#checkKeys(plugin, ['name', ...EXTENSION_KEYS], this.title);
    if (typeof (plugin.name ?? '') !== 'string') {
      this.#fail(`the \`name\` of ${this.title} must be a string`);
    }
  }

  list(table: keyof typeof TABLES): PluginEntry[] {
    const { noun, spell, pattern, example }: Naming = TABLES[table];
    const entries = this.#plugin[table] ?? {};
    if (!isNonArrayObject(entries) || entries instanceof Map) {
      this.#fail(`the \`${table}\` of ${this.title} must be an object of functions`);
    }
    return Object.entries(entries).map(([written, value]) => {
      const name = spell?.(written) ?? written;
      const title = `the ${noun} \`${name}\` of ${this.title}`;
      // A source is used as `{ consul: x, optional: true }`, so it cannot have an option's name.
      const isTaken = table === 'sources' && (name === 'file' || COMMON_OPTIONS.includes(name));
      if (!pattern.test(name) || isTaken) {
        this.#fail(`${title} cannot have that name`, `use ${example}`);
      }
      if (value === null) {
        return [name, undefined];
      }
      if (table === 'sources' && isNonArrayObject(value)) {
        return [name, this.#readSource(value, title)];
      }
      return [name, { title, call: this.#requireFunction(value, title) }];
    });
  }

  #readSource(source: Record<string, unknown>, title: string): PluginEntry[1] {
    this.#checkKeys(source, ['read', 'options', 'secret'], title);
    const { read, options = [], secret = false } = source;
    if (!Array.isArray(options) || options.some((name) => typeof name !== 'string')) {
      this.#fail(`the \`options\` of ${title} must be an array of names`);
    }
    if (typeof secret !== 'boolean') {
      this.#fail(`the \`secret\` of ${title} must be true or false`);
    }
    return {
      title,
      call: this.#requireFunction(read, `the \`read\` of ${title}`).bind(source),
      options,
      secret,
    };
  }

  #requireFunction(value: unknown, title: string): PluginFunction['call'] {
    return typeof value === 'function'
      ? (value as PluginFunction['call'])
      : this.#fail(`${title} must be a function`);
  }

  #checkKeys(object: object, known: readonly string[], title: string): void {
    const other = Object.keys(object).find((key) => !known.includes(key));
    if (other !== undefined) {
      this.#fail(`${title} has no \`${other}\``, suggestName(other, known));
    }
  }

  #fail(message: string, hint?: string): never {
    fail('plugin', message, this.#at, hint);
  }
}
