import constantTemplate from '../../../templates/constant.hbs';
import template from '../../../templates/constants.hbs';
import { remember } from '../../tree/memo.js';
import { Flag, type Node } from '../../tree/node.js';
import { propertyOf } from '../../tree/type.js';
import { childrenOf } from '../../tree/walk.js';
import type { Model, OutputFile, Variant } from '../model.js';
import { isFreeName } from '../print/names.js';
import { type Dialect, SourceFile } from '../print/source-file.js';
import { data, docComment, objectKey, quote } from '../print/syntax.js';
import { AS_TYPE, AS_VALUE, block, isLate, printTree } from '../print/values.js';
import { render } from '../render.js';
import { topLevelKeys } from './facts.js';

/** A top-level key's constant. It is exported if the key is a free name, and has no node if the variant lacks the key. */
interface Constant {
  readonly name: string;
  readonly exported: boolean;
  readonly node: Node | undefined;
}

const isContainer = (node: Node | undefined): boolean => node?.kind === 'mapping' || node?.kind === 'list';

function importsIn(node: Node, file: SourceFile): string[] {
  if (!(node.flags & Flag.Export) || isLate(node)) return [];
  if (node.kind === 'export') return [file.importExport(node)];
  return [...childrenOf(node)].flatMap(([, child]) => importsIn(child, file));
}

function statement({ name, exported, node }: Constant, file: SourceFile, type: string | undefined, doc = ''): string {
  const { typed, runs, commonJs } = file.dialect;
  return render(constantTemplate, {
    typed,
    runs,
    commonJs,
    doc,
    name,
    exported,
    type,
    value: runs && node ? printTree(node, AS_VALUE, file) : 'undefined',
    frozen: isContainer(node),
    imports: node && [...new Set(importsIn(node, file))].join(', '),
  });
}

/** The constants of a variant, and the value and literal type of its `config`. */
function contents(
  model: Model,
  { tree }: Variant,
  file: SourceFile,
): { constants: Constant[]; value: string; type: string } {
  const constants: Constant[] = [];
  const values: string[] = [];
  const types: string[] = [];
  tree.entries.forEach((node, key) => {
    if (isLate(node)) return;
    const exported = isFreeName(key);
    const name = exported ? key : `$${values.length}`;
    // A scalar is repeated: TypeScript's time to check a constant's uses grows with the square of their number.
    const isNamed = isContainer(node);
    if (isNamed || exported) constants.push({ name, exported, node });
    const value = isNamed ? name : printTree(node, AS_VALUE, file);
    values.push(isNamed && exported ? `${key},` : `${objectKey(key)}: ${value},`);
    types.push(`${AS_TYPE.key(key)}: ${isNamed ? `typeof ${name}` : printTree(node, AS_TYPE, file)};`);
  });
  const keys = topLevelKeys(model);
  if (keys.size > values.length) {
    for (const key of keys.keys()) {
      const node = tree.entries.get(key);
      if ((!node || isLate(node)) && isFreeName(key)) constants.push({ name: key, exported: true, node: undefined });
    }
  }
  return { constants, value: block('{', values, '}', 0), type: block('{', types, '}', 0) };
}

/** The type of a top-level key in every variant. */
function commonType(model: Model, key: string): string {
  const index = quote(key);
  if (model.type.kind === 'union') {
    return `Config extends infer C ? (C extends unknown ? (${index} extends keyof C ? C[${index}] : undefined) : never) : never`;
  }
  const isOptional = model.type.properties?.get(key)?.required === false;
  const isCovered = isOptional || topLevelKeys(model).get(key) === model.variants.length;
  return `Config[${index}]${isCovered ? '' : ' | undefined'}`;
}

/** `index`: the active variant, with the types that hold for all. */
export function indexModule(model: Model, dialect: Dialect): OutputFile {
  const file = new SourceFile(model.target, dialect, 'index');
  const { constants, value } = contents(model, model.active, file);
  const statements = constants
    .filter(({ exported }) => dialect.runs || exported)
    .map((constant) => {
      const { name, exported } = constant;
      if (!exported) return statement(constant, file, literalType(constant, file));
      return statement(constant, file, commonType(model, name), docComment(propertyOf(model.type, name), 0));
    });
  const params = data(model.active.params);
  return file.finish(template, { isIndex: true, statements, params, paramsType: 'Params', value, type: 'Config' });
}

/** TypeScript infers a literal type, but refuses to write one of more than a million characters to a declaration file. */
function literalType({ node }: Constant, file: SourceFile): string | undefined {
  const isHuge = (node?.kind === 'mapping' || node?.kind === 'list') && node.size * 40 + node.textSize > 400_000;
  if (!file.dialect.typed || (file.dialect.runs && !isHuge)) return undefined;
  return node ? printTree(node, AS_TYPE, file) : 'undefined';
}

const statementsByName = new WeakMap<Node, Map<string, string>>();

/** `variants/…`: one variant, with literal types. */
export function variantModule(model: Model, variant: Variant, name: string, dialect: Dialect): OutputFile {
  const file = new SourceFile(model.target, dialect, name);
  const { constants, value, type } = contents(model, variant, file);
  const statements = constants.map((constant) => {
    const { node } = constant;
    const print = (): string => statement(constant, file, literalType(constant, file));
    if (!node || node.flags & Flag.Export) return print();
    return remember(
      remember(statementsByName, node, () => new Map()),
      constant.name + dialect.extension,
      print,
    );
  });
  const pairs = Object.entries(variant.params).map(([key, text]) => `${AS_TYPE.key(key)}: ${quote(text)}`);
  return file.finish(template, {
    statements,
    params: data(variant.params),
    paramsType: `{ ${pairs.join('; ')} }`,
    value,
    type,
  });
}
