// Lets an editor's YAML language server check and complete the files that `init` writes.
import { dirname, join } from 'node:path';
import type { ParseError } from 'jsonc-parser';
import { isNonArrayObject } from '../../../base/host/foreign-values.js';
import type { Host } from '../../../base/host/host.js';
import { listFoldersUpward, toRelativePath } from '../../../base/host/locations.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { INGREDIENT_SCHEMA_FILE } from '../../../stages/emit/data/data-files.js';
import { builtInTags } from '../../../stages/references/tags/table.js';
import { PROJECT_FILE, RECIPE, SCHEMA_FILE } from '../setup.js';

const SETTINGS_FILE = '.vscode/settings.json';
const TAGS_SETTING = 'yaml.customTags';

/**
 * The names in dist/schemas/. Any other YAML file that `init` writes holds configuration values,
 * and gets the schema that is generated into the output folder.
 */
const SHIPPED_SCHEMAS: Readonly<Record<string, string>> = {
  [PROJECT_FILE]: 'project',
  [RECIPE]: 'recipe',
  [SCHEMA_FILE]: 'schema',
};

/** The tags that take more than a scalar, by the kind of node that they take too. */
const WIDER_TAGS = {
  mapping: ['!Runtime', '!Mask', '!Raw', '!Replace', '!Append', '!Prepend'],
  sequence: [
    '!Mask',
    '!Raw',
    '!Replace',
    '!Append',
    '!Prepend',
    '!Merge',
    '!ParseEnv',
    '!ParseEnvSafe',
  ],
};

/**
 * In a workspace the package may be installed further up, and before an install it is nowhere yet.
 */
function locateOwnPackage(host: Host): string {
  const paths = listFoldersUpward(host.root).map((folder) => join(folder, 'node_modules/prebake'));
  return paths.find((path) => host.kindOf(path)) ?? join(host.root, 'node_modules/prebake');
}

/**
 * Starts the text of a new YAML file with the comment that names its schema. `out` is the output's
 * folder.
 */
export function addSchemaComment(name: string, text: string, out: string, host: Host): string {
  if (!/\.ya?ml$/.test(name)) {
    return text;
  }
  const shipped = SHIPPED_SCHEMAS[name];
  const schema =
    shipped === undefined
      ? join(host.root, out, INGREDIENT_SCHEMA_FILE)
      : join(locateOwnPackage(host), `dist/schemas/${shipped}.json`);
  const path = toRelativePath(dirname(join(host.root, name)), schema).replace(/^(?!\.\.\/)/, './');
  return `# yaml-language-server: $schema=${path}\n${text}`;
}

/** The entries of `yaml.customTags`: `!Tag` for a scalar, and `!Tag mapping` or `!Tag sequence`. */
function listCustomTags(): string[] {
  return [...builtInTags.keys()].flatMap((tag) => [
    tag,
    ...Object.entries(WIDER_TAGS).flatMap(([kind, tags]) =>
      tags.includes(tag) ? `${tag} ${kind}` : [],
    ),
  ]);
}

/**
 * Adds tags to the text of the settings, in its own indentation. `known` are the tags that it has.
 */
function addTags(text: string, known: readonly unknown[], missing: readonly string[]): string {
  const { applyEdits, modify } = loadPackage<typeof import('jsonc-parser')>('jsonc-parser');
  const [, indent = '  '] = /^([ \t]+)"/m.exec(text) ?? [];
  const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length };
  // The index -1 appends one tag. With none so far, the whole array is set at once.
  const path = known.length > 0 ? [TAGS_SETTING, -1] : [TAGS_SETTING];
  return (known.length > 0 ? missing : [missing]).reduce<string>(
    (soFar, value) => applyEdits(soFar, modify(soFar, path, value, { formattingOptions })),
    text,
  );
}

/** Adds our YAML tags to VS Code's settings, if there is a `.vscode` folder. Comments are kept. */
export function declareTags(host: Host): { files: Record<string, string>; notes: string[] } {
  if (host.kindOf(join(host.root, dirname(SETTINGS_FILE))) !== 'folder') {
    return { files: {}, notes: [] };
  }
  const { parse } = loadPackage<typeof import('jsonc-parser')>('jsonc-parser');
  const whole = Buffer.from(host.bytes(join(host.root, SETTINGS_FILE)) ?? []).toString();
  const byteOrderMark = whole.startsWith('\uFEFF') ? '\uFEFF' : '';
  const text =
    whole.slice(byteOrderMark.length).trim() === '' ? '{}\n' : whole.slice(byteOrderMark.length);
  const errors: ParseError[] = [];
  const settings: unknown =
    parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true }) ?? {};
  const known = isNonArrayObject(settings) ? (settings[TAGS_SETTING] ?? []) : undefined;
  // Text that is not UTF-8 would not survive being written back.
  if (errors.length > 0 || !Array.isArray(known) || text.includes('\uFFFD')) {
    const note = `${SETTINGS_FILE} could not be read, and is kept. docs/reference/output.md in the prebake package has the \`${TAGS_SETTING}\` to add.`;
    return { files: {}, notes: [note] };
  }
  const missing = listCustomTags().filter(
    (tag) => !known.includes(tag) && !known.includes(`${tag} scalar`),
  );
  if (missing.length === 0) {
    return { files: {}, notes: [] };
  }
  return { files: { [SETTINGS_FILE]: byteOrderMark + addTags(text, known, missing) }, notes: [] };
}
