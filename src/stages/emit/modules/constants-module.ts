// Prints the modules that hold one variant's values: `index` and each of `variants/…`. Each
// top-level key is a frozen constant of its own, so that a bundler can drop the unused ones, and
// `config` gathers them.
//
// A variant is the configuration for one choice of parameters, such as `env=prod`, and `index` has
// the active one, which this build chose. A value that `awaitsStartup` is read from a variable when
// the program starts, and is left out here. A dialect is the output's language: `typed` if it has
// types, and `runs` unless it is a declaration file.
import template from '../../../../templates/constants.hbs';
import { awaitsStartup } from '../../../base/tree/startup-value.js';
import { Flag, type List, type Mapping, type Node } from '../../../base/tree/node.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import { getDeclaredProperty } from '../../../base/types/type.js';
import { listChildren } from '../../../base/tree/walk.js';
import type { Target } from '../../project/project.js';
import type { TargetModel, FinishedVariant } from '../model.js';
import type { OutputDialect } from '../print/printer.js';
import { type ModuleFile, SourceFile } from '../print/source-file.js';
import {
  printInline,
  printDocComment,
  joinStatements,
  printObjectKey,
  printStringLiteral,
} from '../print/syntax.js';
import { AS_TYPE, AS_VALUE, printBracketed, printTree } from '../print/values.js';
import {
  printCommonType,
  countTopLevelKeys,
  nameConstants,
  type KeyCounts,
} from './top-level-keys.js';

/** A top-level key in one variant. */
interface TopLevelKey {
  readonly key: string;
  /** The name of its constant, which is exported only if the name is the key itself. */
  readonly name: string;
  /** Absent if the variant lacks the key. */
  readonly node: Node | undefined;
}

/** The type and JSDoc of a constant in `index`, which hold for all variants. */
interface ConstantAnnotation {
  readonly type: string;
  readonly doc: string;
}

/** What all modules of a target know of its top-level keys. */
interface SharedKeys {
  /** For each key, how many variants have it. */
  readonly counts: KeyCounts;
  /** The name of each key's constant. */
  readonly names: ReadonlyMap<string, string>;
}

function collectSharedKeys(model: TargetModel): SharedKeys {
  const counts = countTopLevelKeys(model, 'Config');
  return { counts, names: nameConstants(model, counts) };
}

function isContainer(node: Node | undefined): node is List | Mapping {
  return node?.kind === 'mapping' || node?.kind === 'list';
}

/**
 * Imports each export of the user's that a value names with the YAML tag `!Func` or `!Class`, and
 * gives their local names. They are not frozen.
 */
function importExports(node: Node, file: SourceFile): string[] {
  if (!(node.flags & Flag.Export) || awaitsStartup(node)) {
    return [];
  }
  if (node.kind === 'export') {
    return [file.importExport(node)];
  }
  return [...listChildren(node)].flatMap(([, child]) => importExports(child, file));
}

/**
 * Whether a value's literal type must be spelt out. TypeScript infers it, but refuses to write one
 * of a million characters to a declaration file.
 */
function needsLiteralType(node: Node | undefined, { dialect }: SourceFile): boolean {
  // An estimate of the printed length: `size` counts values, and `textSize` their characters.
  const isHuge = isContainer(node) && node.size * 40 + node.textSize > 400_000;
  return dialect.typed && (isHuge || !dialect.runs);
}

function printLiteralType(node: Node | undefined, file: SourceFile): string | undefined {
  if (!needsLiteralType(node, file)) {
    return undefined;
  }
  return node ? printTree(node, AS_TYPE, file) : 'undefined';
}

/** `$freeze({ … } as const)`, or a scalar as it is. */
function printFrozen(node: Node | undefined, file: SourceFile): string {
  const value = node ? printTree(node, AS_VALUE, file) : 'undefined';
  if (!isContainer(node)) {
    return value;
  }
  const imports = [...new Set(importExports(node, file))].join(', ');
  return `/* @__PURE__ */ $freeze(${value}${file.printer.cast('const')}${imports && `, [${imports}]`})`;
}

/** The constant of a top-level key, with its comment. A scalar has one only if it is exported. */
function printConstant(
  file: SourceFile,
  { key, name, node }: TopLevelKey,
  annotation: ConstantAnnotation | undefined,
): string {
  const value = (): string => printFrozen(node, file);
  if (name === key) {
    const { type, doc } = annotation ?? { type: printLiteralType(node, file), doc: '' };
    return doc + file.printer.constant({ name, visibility: 'exported', type, value });
  }
  if (!isContainer(node)) {
    return '';
  }
  // Neither is exported. `types` says that the module's types refer to the constant, as that of
  // `config` does where there is no annotation.
  const visibility = annotation ? 'private' : 'types';
  return file.printer.constant({ name, visibility, type: printLiteralType(node, file), value });
}

/** The top-level keys of a variant, and then those that only other variants have. */
function listKeys({ counts, names }: SharedKeys, { tree }: FinishedVariant): TopLevelKey[] {
  const own = new Map([...tree.entries].filter(([, node]) => !awaitsStartup(node)));
  const keys = new Set([...own.keys(), ...counts.keys()]);
  return Array.from(keys, (key) => ({ key, name: names.get(key) ?? key, node: own.get(key) }));
}

/**
 * The object literal of `config`. A scalar is repeated, since TypeScript's time to follow a
 * module's constants grows with the square of their number.
 */
function printConfig(keys: readonly TopLevelKey[], file: SourceFile): string {
  const lines = keys.flatMap(({ key, name, node }) => {
    if (isContainer(node)) {
      return name === key ? `${key},` : `${printObjectKey(key)}: ${name},`;
    }
    return node ? `${printObjectKey(key)}: ${printTree(node, AS_VALUE, file)},` : [];
  });
  return printBracketed('{', lines, '}', 0);
}

function printConfigType(keys: readonly TopLevelKey[], file: SourceFile): string {
  const lines = keys.flatMap(({ key, name, node }) => {
    const type = node && (isContainer(node) ? `typeof ${name}` : printTree(node, AS_TYPE, file));
    return type === undefined ? [] : `${AS_TYPE.key(key)}: ${type};`;
  });
  return printBracketed('{', lines, '}', 0);
}

/** The part of the template's view that holds the module's values. */
function printValues(
  file: SourceFile,
  keys: readonly TopLevelKey[],
  annotate?: (key: string) => ConstantAnnotation,
): object {
  const statements = keys.map((each) => printConstant(file, each, annotate?.(each.key)));
  const containers = keys.map(({ node }) => node).filter(isContainer);
  return {
    freezes: containers.length > 0,
    freezesAroundImports: containers.some(({ flags }) => flags & Flag.Export),
    statements: joinStatements(statements.filter(Boolean)),
    value: printConfig(keys, file),
  };
}

/** `index`: the active variant, with the types that hold for all. */
export function printIndexModule(model: TargetModel, dialect: OutputDialect): ModuleFile {
  const { target, active } = model;
  const shared = collectSharedKeys(model);
  // The last argument lists the names that the module declares, which its imports must avoid.
  const file = new SourceFile(target, dialect, 'index', () => shared.names.values());
  const values = printValues(file, listKeys(shared, active), (key) => ({
    type: printCommonType(model, key, 'Config', shared.counts),
    doc: printDocComment(getDeclaredProperty(model.type, key), 0),
  }));
  const view = {
    ...values,
    isIndex: true,
    params: printInline(active.params),
    paramsType: file.importType('Params'),
    type: file.importType('Config'),
  };
  // `variant` is named in the file's header.
  return file.finish(template, view, { variant: dialect.runs ? active.params : undefined });
}

function printVariant(file: SourceFile, variant: FinishedVariant, shared: SharedKeys): ModuleFile {
  const keys = listKeys(shared, variant);
  const pairs = Object.entries(variant.params).map(
    ([key, text]) => `${AS_TYPE.key(key)}: ${printStringLiteral(text)}`,
  );
  const view = {
    ...printValues(file, keys),
    params: printInline(variant.params),
    ...(needsLiteralType(variant.tree, file) && {
      paramsType: `{ ${pairs.join('; ')} }`,
      type: printConfigType(keys, file),
    }),
  };
  return file.finish(template, view, { variant: variant.params });
}

/**
 * The last module printed for each tree, by file name, with the other inputs that it depends on.
 * Under `--watch` most trees stay the same, and the output stage skips a file object that it knows.
 */
const lastModules = new WeakMap<
  Node,
  Map<string, { file: ModuleFile; target: Target; setting: string }>
>();

/** Gives a function that prints `variants/…`: one variant, with literal types. */
export function prepareVariantModules(
  model: TargetModel,
  dialect: OutputDialect,
): (variant: FinishedVariant, name: string) => ModuleFile {
  const { target } = model;
  const shared = collectSharedKeys(model);
  const setting = JSON.stringify([dialect, [...shared.counts.keys()]]);
  const createFile = (name: string): SourceFile =>
    new SourceFile(target, dialect, name, () => shared.names.values());
  return (variant, name) => {
    const known = getOrCreate(lastModules, variant.tree, () => new Map());
    const last = known.get(name + dialect.extension);
    const isSame = last?.target === target && last.setting === setting;
    const file = isSame ? last.file : printVariant(createFile(name), variant, shared);
    known.set(name + dialect.extension, { file, target, setting });
    return file;
  };
}
