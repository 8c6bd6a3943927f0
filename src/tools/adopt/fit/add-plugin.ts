// Adds our plugin to a bundler's config file. Only a plain file is edited, where the result is sure to be right.
import type { ts } from 'ts-morph';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import type { PluginUse } from './find-bundler.js';

interface Insertion {
  readonly at: number;
  readonly text: string;
}

/** The name under which the plugin is imported. */
export function nameOf({ path }: PluginUse): string {
  return path ? 'prebake' : 'withPrebake';
}

/** `vite: { plugins: [prebake()] }`. */
export function propertyFor(path: readonly string[]): string {
  const [key, ...rest] = path;
  return rest.length > 0 ? `${key}: { ${propertyFor(rest)} }` : `${key}: [prebake()]`;
}

class ConfigFile {
  readonly #ts = loadPackage<typeof import('ts-morph')>('ts-morph').ts;
  readonly #file: ts.SourceFile;
  readonly #lineEnd: string;

  constructor(name: string, text: string) {
    this.#file = this.#ts.createSourceFile(name, text, this.#ts.ScriptTarget.Latest, true);
    this.#lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  }

  /** What to insert for the plugin; nothing if the file is not plain. */
  insertionsFor(plugin: PluginUse): Insertion[] | undefined {
    const exports = this.#file.statements.flatMap((statement) => this.#exportOf(statement) ?? []);
    const [exported] = exports;
    if (!exported || exports.length > 1) {
      return undefined;
    }
    const isCommonJs = !this.#ts.isExportAssignment(exported.parent);
    const uses = plugin.path
      ? this.#intoObject(this.#objectOf(exported), plugin.path)
      : [
          { at: exported.getStart(), text: `${nameOf(plugin)}(` },
          { at: exported.getEnd(), text: ')' },
        ];
    return uses && [this.#importOf(plugin, isCommonJs ? 'require' : 'import'), ...uses];
  }

  /** The value of `export default …` or of `module.exports = …`. */
  #exportOf(statement: ts.Statement): ts.Expression | undefined {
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

  /** The object that an expression surely gives. */
  #objectOf(node: ts.Expression | undefined): ts.ObjectLiteralExpression | undefined {
    if (!node || this.#ts.isObjectLiteralExpression(node)) {
      return node;
    }
    return this.#objectOf(this.#inside(node));
  }

  /** One step towards the object: through brackets, a type, a constant, `defineConfig` or a function. */
  #inside(node: ts.Expression): ts.Expression | undefined {
    const typescript = this.#ts;
    if (
      typescript.isParenthesizedExpression(node) ||
      typescript.isAsExpression(node) ||
      typescript.isSatisfiesExpression(node)
    ) {
      return node.expression;
    }
    if (typescript.isIdentifier(node)) {
      return this.#valueOf(node.text);
    }
    if (typescript.isCallExpression(node)) {
      return node.expression.getText() === 'defineConfig' ? node.arguments[0] : undefined;
    }
    if (typescript.isArrowFunction(node) || typescript.isFunctionExpression(node)) {
      return typescript.isBlock(node.body) ? this.#returnedBy(node.body) : node.body;
    }
    return undefined;
  }

  /** The value of a constant that nothing but the export uses, so that nothing can change it. */
  #valueOf(name: string): ts.Expression | undefined {
    const uses = this.#find(
      this.#file,
      (node) => this.#ts.isIdentifier(node) && node.text === name,
    );
    const [declaration] = uses.map(({ parent }) => parent).filter(this.#ts.isVariableDeclaration);
    return uses.length === 2 &&
      declaration?.name.getText() === name &&
      declaration.initializer !== uses[1]
      ? declaration.initializer
      : undefined;
  }

  #returnedBy(body: ts.Block): ts.Expression | undefined {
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

  #intoObject(
    object: ts.ObjectLiteralExpression | undefined,
    path: readonly string[],
  ): Insertion[] | undefined {
    if (!object) {
      return undefined;
    }
    const [key, ...rest] = path;
    // What is spread into the object may bring the key too.
    const last = object.properties.findLast(
      (each) =>
        this.#ts.isSpreadAssignment(each) || each.name.getText().replace(/['"]/g, '') === key,
    );
    if (!last) {
      return [this.#first(object, object.properties, propertyFor(path))];
    }
    const value = this.#ts.isPropertyAssignment(last) ? last.initializer : undefined;
    if (rest.length > 0) {
      return this.#intoObject(this.#objectOf(value), rest);
    }
    const isArray = value && this.#ts.isArrayLiteralExpression(value);
    return isArray ? [this.#first(value, value.elements, 'prebake()')] : undefined;
  }

  /** Inserts the first item of an object or an array, laid out as the item after it is. */
  #first(container: ts.Node, items: readonly ts.Node[], item: string): Insertion {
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

  /** The import, after the file's own, with its quotes and its semicolons. */
  #importOf(plugin: PluginUse, form: 'import' | 'require'): Insertion {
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
        ? `import ${nameOf(plugin)} from ${from}`
        : `const ${nameOf(plugin)} = require(${from})`) + semicolon;
    if (before) {
      const comment = /^[ \t]*\/\/.*/.exec(text.slice(before.getEnd()))?.[0] ?? '';
      return { at: before.getEnd() + comment.length, text: this.#lineEnd + line };
    }
    // These count only at the very top.
    const head = /^\uFEFF?(?:(?:#!|\/\/ *@ts-|\/\/\/ *<).*\r?\n)*/.exec(text)?.[0] ?? '';
    return { at: head.length, text: line + this.#lineEnd + this.#lineEnd };
  }
}

/** A config file's text with the plugin. Nothing if the file is not plain enough to edit. */
export function withPlugin(name: string, text: string, plugin: PluginUse): string | undefined {
  const isNameTaken = new RegExp(`\\b${nameOf(plugin)}\\b`).test(text);
  const insertions = isNameTaken ? undefined : new ConfigFile(name, text).insertionsFor(plugin);
  return insertions
    ?.sort((a, b) => b.at - a.at)
    .reduce((whole, { at, text: added }) => whole.slice(0, at) + added + whole.slice(at), text);
}
