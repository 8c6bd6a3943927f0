// For `init --rewrite`: parses one source file, and finds the edits that point its imports of
// node-config at the generated `current` module, and the uses that `current` does not support.
//
// node-config is the package `config`. `current` has its `get` and `has`, but only on the whole
// configuration, and has no `util`.
import type { ts } from 'ts-morph';
import { loadPackage } from '../../../base/host/modules/load-package.js';

/**
 * A stretch of a file to replace. `text` is given the new module's name, in the file's own quotes.
 */
export interface ImportEdit {
  readonly start: number;
  readonly end: number;
  readonly form: 'import' | 'require';
  readonly text: (quotedName: string) => string;
  readonly quote: string;
}

/** How one file uses node-config. */
export interface NodeConfigUses {
  readonly changes: readonly ImportEdit[];
  /** The uses that `current` does not support. */
  readonly unserved: readonly { readonly line: number; readonly reason: string }[];
}

/** What an expression holds: node-config's whole configuration, or a section of it. */
type Role = 'whole' | 'section';

const ACCESSORS = ['get', 'has'];

/**
 * Variables are tracked by name, regardless of scope, which is enough for a configuration's uses.
 */
class NodeConfigUseFinder implements NodeConfigUses {
  readonly changes: ImportEdit[] = [];
  readonly unserved: { line: number; reason: string }[] = [];
  readonly #ts = loadPackage<typeof import('ts-morph')>('ts-morph').ts;
  readonly #file: ts.SourceFile;
  /** The names that hold the package, and those that hold a section of it. */
  readonly #roles = new Map<string, Role>();

  constructor(path: string, text: string) {
    this.#file = this.#ts.createSourceFile(path, text, this.#ts.ScriptTarget.Latest, true);
    this.#walk((node) => this.#findImport(node));
    this.#walk((node) => this.#findUse(node));
    this.unserved.sort((a, b) => a.line - b.line);
  }

  #walk(look: (node: ts.Node) => void, node: ts.Node = this.#file): void {
    look(node);
    node.forEachChild((child) => this.#walk(look, child));
  }

  #reportUnserved(node: ts.Node, reason: string): void {
    const { line } = this.#file.getLineAndCharacterOfPosition(node.getStart());
    this.unserved.push({ line: line + 1, reason });
  }

  #addEdit(node: ts.Node, name: ts.Node, form: ImportEdit['form'], text: ImportEdit['text']): void {
    const quote = name.getText().charAt(0);
    this.changes.push({ start: node.getStart(), end: node.end, form, text, quote });
  }

  #findImport(name: ts.Node): void {
    const { isStringLiteralLike, isImportDeclaration, isExportDeclaration } = this.#ts;
    if (!isStringLiteralLike(name) || !/^config(\/[\w./-]+)?$/.test(name.text)) {
      return;
    }
    const { parent } = name;
    const callee = this.#ts.isCallExpression(parent) ? parent.expression.getText() : '';
    const isStatement = isImportDeclaration(parent) || isExportDeclaration(parent);
    const isLoaded =
      isStatement ||
      /^(require|import)$/.test(callee) ||
      this.#ts.isExternalModuleReference(parent);
    if (/^(jest|vi)\.\w+$|^require\.resolve$/.test(callee) && name.text === 'config') {
      this.#reportUnserved(name, `\`${callee}\` still names the package`);
    } else if (isLoaded && name.text !== 'config') {
      this.#reportUnserved(name, `\`${name.text}\` has no counterpart`);
    } else if (isLoaded) {
      this.#changeImport(name, callee);
    }
  }

  #changeImport(name: ts.Node, callee: string): void {
    const { parent } = name;
    const owner = parent.parent;
    if (this.#ts.isImportDeclaration(parent)) {
      return this.#changeDeclaration(parent);
    }
    if (this.#ts.isImportEqualsDeclaration(owner)) {
      const end = owner.getText().endsWith(';') ? ';' : '';
      this.#roles.set(owner.name.text, 'whole');
      return this.#addEdit(
        owner,
        name,
        'import',
        (to) => `import ${owner.name.text} from ${to}${end}`,
      );
    }
    if (callee !== 'require') {
      return this.#addEdit(name, name, 'import', (to) => to);
    }
    this.#addEdit(parent, name, 'require', (to) => `require(${to}).default`);
  }

  #changeDeclaration({ importClause, moduleSpecifier: name }: ts.ImportDeclaration): void {
    const { name: whole, namedBindings: bindings } = importClause ?? {};
    if (bindings && this.#ts.isNamespaceImport(bindings)) {
      this.#roles.set(bindings.name.text, 'whole');
      this.#addEdit(bindings, name, 'import', () => bindings.name.text);
    } else {
      for (const element of bindings?.elements ?? []) {
        const imported = (element.propertyName ?? element.name).text;
        if (/^(util|I?Config\w*|IUtil|Util)$/.test(imported)) {
          this.#reportUnserved(element, `\`${imported}\` has no counterpart`);
        }
      }
    }
    if (whole) {
      this.#roles.set(whole.text, 'whole');
    }
    this.#addEdit(name, name, 'import', (to) => to);
  }

  /**
   * Whether an expression is the package, a section of it, or neither. `config` is the whole, and
   * `config.db` and `config.get('db')` are sections.
   */
  #findRole(node: ts.Node): Role | undefined {
    const { isIdentifier, isCallExpression, isPropertyAccessExpression } = this.#ts;
    if (isIdentifier(node)) {
      return this.#roles.get(node.text);
    }
    if (isCallExpression(node)) {
      const { expression: callee } = node;
      if (/^require\(\s*['"`]config['"`]\s*\)$/.test(node.getText())) {
        return 'whole';
      }
      const isGet = isPropertyAccessExpression(callee) && callee.name.text === 'get';
      return isGet && this.#findRole(callee.expression) ? 'section' : undefined;
    }
    if (isPropertyAccessExpression(node) || this.#ts.isElementAccessExpression(node)) {
      return this.#findRole(node.expression) && 'section';
    }
    const isWrapped = this.#ts.isParenthesizedExpression(node) || this.#ts.isAsExpression(node);
    return isWrapped ? this.#findRole(node.expression) : undefined;
  }

  #findUse(node: ts.Node): void {
    if (this.#ts.isVariableDeclaration(node) && node.initializer) {
      this.#trackBinding(node.name, this.#findRole(node.initializer));
    } else if (this.#ts.isPropertyAccessExpression(node)) {
      this.#checkMember(node);
    } else if (this.#ts.isQualifiedName(node) && this.#findRole(node.left) === 'whole') {
      this.#reportUnserved(
        node,
        `the type \`${node.getText()}\` has no counterpart: use \`Config\``,
      );
    } else if (this.#ts.isBinaryExpression(node) && node.operatorToken.getText() === '=') {
      this.#checkAssignment(node.left);
    }
  }

  #trackBinding(name: ts.BindingName, role: Role | undefined): void {
    if (role && this.#ts.isIdentifier(name)) {
      this.#roles.set(name.text, this.#roles.get(name.text) ?? role);
    } else if (role === 'whole' && /\butil\b/.test(name.getText())) {
      this.#reportUnserved(name, '`util` has no counterpart');
    }
  }

  #checkMember(node: ts.PropertyAccessExpression): void {
    const { text } = node.name;
    const role =
      text === 'util' || ACCESSORS.includes(text) ? this.#findRole(node.expression) : undefined;
    if (role === 'whole' && text === 'util') {
      this.#reportUnserved(node.name, '`config.util` has no counterpart');
    } else if (role === 'section' && text !== 'util' && this.#ts.isCallExpression(node.parent)) {
      this.#reportUnserved(
        node.name,
        `a section has no \`${text}\`: give the whole path to \`config.${text}\``,
      );
    }
  }

  #checkAssignment(target: ts.Node): void {
    const variable = /^process\.env\W+(NODE_CONFIG(_DIR)?)\b/.exec(target.getText())?.[1];
    if (variable) {
      this.#reportUnserved(target, `${variable} is not read`);
    } else if (!this.#ts.isIdentifier(target) && this.#findRole(target)) {
      this.#reportUnserved(target, 'the configuration is frozen, and cannot be assigned to');
    }
  }
}

export function findNodeConfigUses(path: string, text: string): NodeConfigUses {
  return new NodeConfigUseFinder(path, text);
}
