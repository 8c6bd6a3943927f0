// Adds prebake's plugin to a bundler's config file, for `init`. The file is edited only where the
// result is sure to be right. Otherwise the user is shown the lines to add.
//
// A plugin's `path` has the keys that lead to the config's array of plugins. Without one, the
// plugin wraps the whole config: `withPrebake(config)`.
import { join } from 'node:path';
import type { ts } from 'ts-morph';
import type { Host } from '../../../base/host/host.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import type { DetectedBundler, PluginUse } from './find-bundler.js';

interface ConfigInsertion {
  readonly at: number;
  readonly text: string;
}

/** The name under which the plugin is imported. */
function getImportName({ path }: PluginUse): string {
  return path ? 'prebake' : 'withPrebake';
}

/** The path `['vite', 'plugins']` gives `vite: { plugins: [prebake()] }`. */
function printPluginProperty(path: readonly string[]): string {
  const [key, ...rest] = path;
  return rest.length > 0 ? `${key}: { ${printPluginProperty(rest)} }` : `${key}: [prebake()]`;
}

/** A bundler's parsed config file. */
class ConfigFile {
  readonly #ts = loadPackage<typeof import('ts-morph')>('ts-morph').ts;
  readonly #file: ts.SourceFile;
  readonly #lineEnd: string;

  constructor(name: string, text: string) {
    this.#file = this.#ts.createSourceFile(name, text, this.#ts.ScriptTarget.Latest, true);
    this.#lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  }

  /**
   * The insertions that add the plugin, or `undefined` if the file is too complex to edit safely.
   */
  insertionsFor(plugin: PluginUse): ConfigInsertion[] | undefined {
    const exports = this.#file.statements.flatMap(
      (statement) => this.#findExportedValue(statement) ?? [],
    );
    const [exported] = exports;
    if (!exported || exports.length > 1) {
      return undefined;
    }
    const isCommonJs = !this.#ts.isExportAssignment(exported.parent);
    const uses = plugin.path
      ? this.#insertIntoObject(this.#resolveObject(exported), plugin.path)
      : [
          { at: exported.getStart(), text: `${getImportName(plugin)}(` },
          { at: exported.getEnd(), text: ')' },
        ];
    return uses && [this.#insertImport(plugin, isCommonJs ? 'require' : 'import'), ...uses];
  }

  /** The value of `export default …` or of `module.exports = …`. */
  #findExportedValue(statement: ts.Statement): ts.Expression | undefined {
    const { isExportAssignment, isExpressionStatement, isBinaryExpression } = this.#ts;
    if (isExportAssignment(statement)) {
      return statement.expression;
    }
    const assignment = isExpressionStatement(statement) ? statement.expression : undefined;
    const isExport =
      assignment &&
      isBinaryExpression(assignment) &&
      assignment.left.getText().startsWith('module.exports');
    return isExport ? assignment.right : undefined;
  }

  /** The object literal that an expression evaluates to, if that is certain. */
  #resolveObject(node: ts.Expression | undefined): ts.ObjectLiteralExpression | undefined {
    if (!node || this.#ts.isObjectLiteralExpression(node)) {
      return node;
    }
    return this.#resolveObject(this.#unwrap(node));
  }

  /**
   * One step towards the object: through brackets, a type, a constant, `defineConfig` or a
   * function.
   */
  #unwrap(node: ts.Expression): ts.Expression | undefined {
    const typescript = this.#ts;
    if (
      typescript.isParenthesizedExpression(node) ||
      typescript.isAsExpression(node) ||
      typescript.isSatisfiesExpression(node)
    ) {
      return node.expression;
    }
    if (typescript.isIdentifier(node)) {
      return this.#resolveConstant(node.text);
    }
    if (typescript.isCallExpression(node)) {
      return node.expression.getText() === 'defineConfig' ? node.arguments[0] : undefined;
    }
    if (typescript.isArrowFunction(node) || typescript.isFunctionExpression(node)) {
      return typescript.isBlock(node.body) ? this.#findSoleReturn(node.body) : node.body;
    }
    return undefined;
  }

  /** The value of a constant that nothing but the export uses, so that nothing can change it. */
  #resolveConstant(name: string): ts.Expression | undefined {
    const uses = this.#find(
      this.#file,
      (node) => this.#ts.isIdentifier(node) && node.text === name,
    );
    const [declaration] = uses.map(({ parent }) => parent).filter(this.#ts.isVariableDeclaration);
    // Two uses: the declaration, and the one that led here.
    return uses.length === 2 &&
      declaration?.name.getText() === name &&
      declaration.initializer !== uses[1]
      ? declaration.initializer
      : undefined;
  }

  #findSoleReturn(body: ts.Block): ts.Expression | undefined {
    const { isReturnStatement, findAncestor, isFunctionLike } = this.#ts;
    const [only, other] = this.#find(body, isReturnStatement).filter(
      (node) => findAncestor(node, isFunctionLike) === body.parent,
    );
    return only && !other && isReturnStatement(only) ? only.expression : undefined;
  }

  #find(root: ts.Node, test: (node: ts.Node) => boolean): ts.Node[] {
    const found = test(root) ? [root] : [];
    root.forEachChild((child) => void found.push(...this.#find(child, test)));
    return found;
  }

  /** Adds `prebake()` to the array at `path`, and creates any part of the path that is missing. */
  #insertIntoObject(
    object: ts.ObjectLiteralExpression | undefined,
    path: readonly string[],
  ): ConfigInsertion[] | undefined {
    if (!object) {
      return undefined;
    }
    const [key, ...rest] = path;
    // A spread object may have the key too, and then the file cannot be edited.
    const last = object.properties.findLast(
      (each) =>
        this.#ts.isSpreadAssignment(each) || each.name.getText().replace(/['"]/g, '') === key,
    );
    if (!last) {
      return [this.#insertFirstItem(object, object.properties, printPluginProperty(path))];
    }
    const value = this.#ts.isPropertyAssignment(last) ? last.initializer : undefined;
    if (rest.length > 0) {
      return this.#insertIntoObject(this.#resolveObject(value), rest);
    }
    const isArray = value && this.#ts.isArrayLiteralExpression(value);
    return isArray ? [this.#insertFirstItem(value, value.elements, 'prebake()')] : undefined;
  }

  /** Inserts the first item of an object or an array, laid out as the item after it is. */
  #insertFirstItem(container: ts.Node, items: readonly ts.Node[], item: string): ConfigInsertion {
    const at = container.getStart() + 1;
    const isObject = this.#ts.isObjectLiteralExpression(container);
    const inside = this.#file.text.slice(at, container.getEnd());
    const [lineBreak] =
      /\r?\n[ \t]*(?=[^\s\]}])/.exec(
        inside.slice(0, (items[0]?.getStart() ?? Infinity) - at + 1),
      ) ?? [];
    if (lineBreak !== undefined) {
      return { at, text: `${lineBreak}${item},` };
    }
    if (items.length === 0) {
      return { at, text: isObject ? ` ${item} ` : item };
    }
    return { at, text: isObject ? ` ${item},` : `${item}, ` };
  }

  /** Adds the import after the file's own, in the file's style of quotes and semicolons. */
  #insertImport(plugin: PluginUse, form: 'import' | 'require'): ConfigInsertion {
    const { text, statements } = this.#file;
    const isOpening = (statement: ts.Statement): boolean =>
      this.#ts.isImportDeclaration(statement) ||
      /^(['"]use strict|const [^=]*= require\()/.test(statement.getText());
    const end = statements.findIndex((statement) => !isOpening(statement));
    const before = statements[end - 1];
    const quote = /['"]/.exec(before?.getText() ?? text)?.[0] ?? "'";
    const semicolon = statements.some((statement) => statement.getText().endsWith(';')) ? ';' : '';
    const from = quote + plugin.module + quote;
    const line =
      (form === 'import'
        ? `import ${getImportName(plugin)} from ${from}`
        : `const ${getImportName(plugin)} = require(${from})`) + semicolon;
    if (before) {
      const comment = /^[ \t]*\/\/.*/.exec(text.slice(before.getEnd()))?.[0] ?? '';
      return { at: before.getEnd() + comment.length, text: this.#lineEnd + line };
    }
    // A shebang, `// @ts-…` and `/// <reference>` work only at the very top, so they stay first.
    const head = /^\uFEFF?(?:(?:#!|\/\/ *@ts-|\/\/\/ *<).*\r?\n)*/.exec(text)?.[0] ?? '';
    return { at: head.length, text: line + this.#lineEnd + this.#lineEnd };
  }
}

/** A config file's text with the plugin. Nothing if the file is not plain enough to edit. */
function insertPlugin(name: string, text: string, plugin: PluginUse): string | undefined {
  const isNameTaken = new RegExp(`\\b${getImportName(plugin)}\\b`).test(text);
  const insertions = isNameTaken ? undefined : new ConfigFile(name, text).insertionsFor(plugin);
  return insertions
    ?.sort((a, b) => b.at - a.at)
    .reduce((whole, { at, text: added }) => whole.slice(0, at) + added + whole.slice(at), text);
}

/** What `init` does to give a bundler its plugin. */
export interface PluginStep {
  /** Whether the bundler has the plugin once `files` are written. */
  readonly isInPlace: boolean;
  readonly files: Readonly<Record<string, string>>;
  /** What the user must add instead, as an instruction and its lines of code. */
  readonly byHand: readonly string[];
}

export const NO_PLUGIN: PluginStep = { isInPlace: false, files: {}, byHand: [] };

function printImportLine(plugin: PluginUse): string {
  return `import ${getImportName(plugin)} from '${plugin.module}';`;
}

function printNewConfig(plugin: PluginUse): string {
  const config = plugin.path
    ? `{ ${printPluginProperty(plugin.path)} }`
    : `${getImportName(plugin)}({})`;
  return `${printImportLine(plugin)}\n\nexport default ${config};\n`;
}

function byHand(
  { name, configs, isRedirected }: DetectedBundler,
  plugin: PluginUse,
  text: string,
): string[] {
  const place = configs.length === 1 && !isRedirected ? configs[0] : `the config of ${name}`;
  const isCommonJs = text.includes('module.exports');
  const exported = isCommonJs ? 'module.exports =' : 'export default';
  return [
    `Add the plugin to ${place}, and then take \`prebake gen\` out of the scripts that run ${name}:`,
    isCommonJs
      ? `const ${getImportName(plugin)} = require('${plugin.module}');`
      : printImportLine(plugin),
    plugin.path
      ? printPluginProperty(plugin.path)
      : `${exported} ${getImportName(plugin)}(config);`,
  ];
}

/** With `keep`, no config file is made or changed. */
export function preparePlugin(
  host: Host,
  bundler: DetectedBundler,
  edits: 'edit' | 'keep',
): PluginStep {
  // `isRedirected`: a script points the bundler at another config than the usual `configs`.
  // `needsNoConfig`: it runs without one, so a new file with only the plugin is complete.
  const { plugin, configs, isRedirected, needsNoConfig } = bundler;
  if (!plugin) {
    return NO_PLUGIN;
  }
  const [config, other] = configs;
  // Bytes, so that a byte-order mark is kept.
  const text = config ? Buffer.from(host.bytes(join(host.root, config)) ?? []).toString() : '';
  if (text.includes(plugin.module)) {
    return { ...NO_PLUGIN, isInPlace: true };
  }
  const mayEdit = edits === 'edit' && !isRedirected && other === undefined;
  if (mayEdit && config === undefined && needsNoConfig) {
    const files = { [`${bundler.name}.config.mjs`]: printNewConfig(plugin) };
    return { isInPlace: true, files, byHand: [] };
  }
  // Text that is not UTF-8 would not survive being written back.
  const isEditable = mayEdit && config !== undefined && !text.includes('\uFFFD');
  const edited = isEditable ? insertPlugin(config, text, plugin) : undefined;
  if (config !== undefined && edited !== undefined) {
    return { isInPlace: true, files: { [config]: edited }, byHand: [] };
  }
  return { ...NO_PLUGIN, byHand: byHand(bundler, plugin, text) };
}
