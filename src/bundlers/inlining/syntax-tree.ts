// Helpers over the ESTree that the bundler's parser returns: parents, the uses of an import, and
// whether an expression may safely be replaced by a literal.
import type { Identifier, MemberExpression, Node, Program, Property } from 'estree';

/** Rollup's and Rolldown's parsers give every node its offsets. */
export function locateNode(node: Node): [start: number, end: number] {
  const { start, end } = node as unknown as { start: number; end: number };
  return [start, end];
}

function isSyntaxNode(value: unknown): value is Node {
  return typeof (value as { type?: unknown } | null | undefined)?.type === 'string';
}

/** A module's tree, in which one can go up from a node and find the uses of an import. */
export class SyntaxTree {
  readonly #parents = new Map<Node, Node>();
  readonly #scopes: import('eslint-scope').ScopeManager;

  constructor(program: Program, analyze: typeof import('eslint-scope').analyze) {
    const pending: Node[] = [program];
    for (const node of pending) {
      // eslint-scope needs this, to tell a parameter's default from the function's body.
      node.range = locateNode(node);
      for (const child of Object.values(node).flat().filter(isSyntaxNode)) {
        this.#parents.set(child, node);
        pending.push(child);
      }
    }
    // In a module, `eval` cannot declare a name that would shadow an import.
    this.#scopes = analyze(program, { ecmaVersion: 2022, sourceType: 'module', ignoreEval: true });
  }

  findParent(node: Node): Node | undefined {
    return this.#parents.get(node);
  }

  /** Lists the nearest ancestor first. */
  listAncestors(node: Node): Node[] {
    const ancestors: Node[] = [];
    for (let each = this.findParent(node); each; each = this.findParent(each)) {
      ancestors.push(each);
    }
    return ancestors;
  }

  /** The identifiers that refer to an import specifier, or to one `name` of a declarator. */
  findUses(declaration: Node, name?: string): Identifier[] {
    return this.#scopes
      .getDeclaredVariables(declaration)
      .filter((variable) => name === undefined || variable.name === name)
      .flatMap(({ references }) => references)
      .flatMap(({ identifier }) => (identifier.type === 'Identifier' ? identifier : []));
  }
}

/**
 * The key that `a.key`, `a['key']` or `{ key: … }` names. Nothing if it is computed when the
 * program runs.
 */
export function readStaticKey(node: MemberExpression | Property): string | undefined {
  const key = node.type === 'Property' ? node.key : node.property;
  if (key.type === 'Identifier') {
    return node.computed ? undefined : key.name;
  }
  if (key.type === 'TemplateLiteral' && key.expressions.length === 0) {
    return key.quasis[0]?.value.cooked ?? undefined;
  }
  const isText = key.type === 'Literal' && ['string', 'number'].includes(typeof key.value);
  return isText ? String(key.value) : undefined;
}

/** The parents in which a literal can never replace an expression. */
const NEVER_PLAIN = new Set<string | undefined>([
  'UpdateExpression',
  'ArrayPattern',
  'RestElement',
  'ExportSpecifier',
  'TaggedTemplateExpression',
]);

/** Whether an expression is only read: it is not assigned, deleted, called or exported by name. */
export function isPlainRead(node: Node, tree: SyntaxTree): boolean {
  const parent = tree.findParent(node);
  switch (parent?.type) {
    case 'AssignmentExpression':
    case 'AssignmentPattern':
    case 'ForInStatement':
    case 'ForOfStatement':
      return parent.left !== node;
    case 'UnaryExpression':
      return parent.operator !== 'delete';
    case 'CallExpression':
    case 'NewExpression':
      return parent.callee !== node;
    case 'Property':
      return tree.findParent(parent)?.type !== 'ObjectPattern';
    case 'ChainExpression':
      return isPlainRead(parent, tree);
    default:
      return !NEVER_PLAIN.has(parent?.type);
  }
}

/**
 * Whether a node is in the argument of `import()` or `require()`, where a bundler would follow a
 * literal.
 */
export function namesModule(node: Node, tree: SyntaxTree): boolean {
  return tree
    .listAncestors(node)
    .some(
      (each) =>
        each.type === 'ImportExpression' ||
        (each.type === 'CallExpression' &&
          each.callee.type === 'Identifier' &&
          each.callee.name === 'require'),
    );
}

export function startsStatement(node: Node, tree: SyntaxTree): boolean {
  const [start] = locateNode(node);
  return tree
    .listAncestors(node)
    .some((each) => each.type === 'ExpressionStatement' && locateNode(each)[0] === start);
}
