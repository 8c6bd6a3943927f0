// Finds the edits that inline configuration values in a user's module. From each use of an import
// it walks outwards (`config`, `config.db`, `config.db.port`) until it reaches a scalar.
//
// With `db.port` known to be 80, `connect(config.db.port)` becomes `connect((80))`, and `const {
// port } = config.db` becomes `const port = 80`.
import type { ImportDeclaration, Node, ObjectPattern } from 'estree';
import { type KnownValue, readMember } from './constants.js';
import {
  isPlainRead,
  locateNode,
  namesModule,
  readStaticKey,
  startsStatement,
  type SyntaxTree,
} from './syntax-tree.js';

/** Code that replaces a syntax node. */
export interface Edit {
  readonly node: Node;
  readonly code: string;
}

/**
 * An expression whose value is known: a `scalar` with its `code`, a `container` (an object or
 * array), or a `module`'s exports. `readMember` gives `undefined` for a member that is not known.
 */
interface KnownRead {
  readonly node: Node;
  readonly value: KnownValue;
}

interface ImportingModule {
  readonly tree: SyntaxTree;
  /** The uses of Vue's `unref`, in which a compiled template wraps every import. */
  readonly unrefs: ReadonlySet<Node>;
}

type Specifier = ImportDeclaration['specifiers'][number];

function readImportedName(specifier: Specifier): string | undefined {
  if (specifier.type !== 'ImportSpecifier') {
    return undefined;
  }
  const { imported } = specifier;
  return imported.type === 'Identifier' ? imported.name : String(imported.value);
}

/** Extends a read by one step, from `a` to `a.b` or to `unref(a)`, if that value is known too. */
function widenRead(
  { node, value }: KnownRead,
  { tree, unrefs }: ImportingModule,
): KnownRead | undefined {
  const parent = tree.findParent(node);
  if (parent?.type === 'MemberExpression' && parent.object === node) {
    const key = readStaticKey(parent);
    const member = key === undefined ? undefined : readMember(value, key);
    return member && { node: parent, value: member };
  }
  const isUnwrapped =
    parent?.type === 'CallExpression' && unrefs.has(parent.callee) && parent.arguments.length === 1;
  return isUnwrapped ? { node: parent, value } : undefined;
}

function inlineScalar(node: Node, code: string, tree: SyntaxTree): Edit | undefined {
  // Skip what is assigned, deleted, called or exported, and the argument of `import()` or
  // `require()`, where the bundler would follow a literal.
  if (!isPlainRead(node, tree) || namesModule(node, tree)) {
    return undefined;
  }
  const parent = tree.findParent(node);
  if (parent?.type === 'Property' && parent.shorthand && node.type === 'Identifier') {
    // Leave `{ __proto__ }` alone: expanding it to `{ __proto__: … }` would set the prototype.
    return node.name === '__proto__' ? undefined : { node, code: `${node.name}: ${code}` };
  }
  // A statement that starts with `(` would become a call of a previous line that has no semicolon.
  return { node, code: startsStatement(node, tree) ? `0, (${code})` : `(${code})` };
}

/**
 * Turns the pattern `{ a, b }` into `a = 1` and `b = 2`, if every part binds a name to a scalar.
 */
function printDeclarators({ properties }: ObjectPattern, holder: KnownValue): string[] | undefined {
  const declarators = properties.map((property) => {
    const key = property.type === 'Property' ? readStaticKey(property) : undefined;
    const value = key === undefined ? undefined : readMember(holder, key);
    const target = property.type === 'Property' ? property.value : undefined;
    if (value?.kind === 'container' && target?.type === 'ObjectPattern') {
      return printDeclarators(target, value);
    }
    const isPlain = value?.kind === 'scalar' && target?.type === 'Identifier';
    return isPlain ? [`${target.name} = ${value.code}`] : undefined;
  });
  return declarators.every((each) => each !== undefined) ? declarators.flat() : undefined;
}

/** The names that a pattern binds to known values. */
function listBindings(pattern: Node, value: KnownValue): [name: string, value: KnownValue][] {
  if (pattern.type === 'Identifier') {
    return [[pattern.name, value]];
  }
  return (pattern.type === 'ObjectPattern' ? pattern.properties : []).flatMap((property) => {
    const key = property.type === 'Property' ? readStaticKey(property) : undefined;
    const member = key === undefined ? undefined : readMember(value, key);
    return member && property.type === 'Property' ? listBindings(property.value, member) : [];
  });
}

/** Inlines `const { a } = config`, or else the later reads of `const { flags } = config`. */
function inlineDeclarator({ node, value }: KnownRead, module: ImportingModule): Edit[] {
  const { tree } = module;
  const parent = tree.findParent(node);
  if (parent?.type !== 'VariableDeclarator') {
    return [];
  }
  const declarators = parent.id.type === 'ObjectPattern' ? printDeclarators(parent.id, value) : [];
  if (declarators?.length) {
    // The space keeps a name apart from the keyword of `const{a}=config`.
    return [{ node: parent, code: ` ${declarators.join(', ')}` }];
  }
  const declaration = tree.findParent(parent);
  if (declaration?.type !== 'VariableDeclaration' || declaration.kind !== 'const') {
    return [];
  }
  return listBindings(parent.id, value).flatMap(([name, bound]) =>
    tree
      .findUses(parent, name)
      .filter((use) => locateNode(use)[0] >= locateNode(parent)[1])
      .flatMap((use) => inlineRead({ node: use, value: bound }, module)),
  );
}

function inlineRead(read: KnownRead, module: ImportingModule): Edit[] {
  const wider = widenRead(read, module);
  if (wider) {
    return inlineRead(wider, module);
  }
  return read.value.kind === 'scalar'
    ? [inlineScalar(read.node, read.value.code, module.tree) ?? []].flat()
    : inlineDeclarator(read, module);
}

/**
 * `imports` maps each import declaration to the exports of its module, if that is a generated one.
 */
export function findEdits(
  imports: ReadonlyMap<ImportDeclaration, KnownValue | undefined>,
  tree: SyntaxTree,
): Edit[] {
  const unrefs = [...imports.keys()]
    .filter(({ source }) => source.value === 'vue')
    .flatMap(({ specifiers }) => specifiers)
    .filter((specifier) => readImportedName(specifier) === 'unref')
    .flatMap((specifier) => tree.findUses(specifier));
  const module = { tree, unrefs: new Set(unrefs) };
  const inlineUses = (specifier: Specifier, exports: KnownValue): Edit[] => {
    const name = readImportedName(specifier) ?? 'default';
    const isWhole = specifier.type === 'ImportNamespaceSpecifier';
    const value = isWhole ? exports : readMember(exports, name);
    return value
      ? tree.findUses(specifier).flatMap((node) => inlineRead({ node, value }, module))
      : [];
  };
  return [...imports].flatMap(([{ specifiers }, exports]) =>
    exports ? specifiers.flatMap((specifier) => inlineUses(specifier, exports)) : [],
  );
}
