// Prints the `types` module, and decides which types get an alias in it. `Config` lacks the
// start-up keys, which are read when the program starts, and `LoadedConfig` has them.
import template from '../../../../templates/types.hbs';
import type { Property, Type } from '../../../base/types/type.js';
import {
  type ConfigType,
  hasOutputKind,
  hasStartupValues,
  type TargetModel,
  type OutputFile,
  chooseWholeType,
} from '../model.js';
import { createNamer, toPascalCase } from '../print/names.js';
import type { OutputDialect } from '../print/printer.js';
import { SourceFile } from '../print/source-file.js';
import { printDocComment, printMemberName, printStringLiteral } from '../print/syntax.js';
import { isSectionType, printType, printUnion } from '../print/types.js';
import { printBracketed } from '../print/values.js';
import { countTopLevelKeys } from './top-level-keys.js';

interface TypeGraph {
  /** The types that need an alias: recursive ones, and named ones that are used more than once. */
  readonly shared: ReadonlySet<Type>;
  /**
   * The types that have a start-up key at some depth, and so differ between `config` and what
   * `load` returns.
   */
  readonly awaitingStartup: ReadonlySet<Type>;
}

function analyseTypeGraph(root: Type): TypeGraph {
  const shared = new Set<Type>();
  const awaitingStartup = new Set<Type>();
  const parents = new Map<Type, Type[]>([[root, []]]);
  // The types that are being visited. To meet one of them again is recursion.
  const open = new Set<Type>();
  const visit = (type: Type): void => {
    open.add(type);
    const visitPart = (part: Type | undefined): void => {
      if (part?.kind !== 'object' && part?.kind !== 'array' && part?.kind !== 'union') {
        return;
      }
      const known = parents.get(part);
      if (known) {
        known.push(type);
      } else {
        parents.set(part, [type]);
      }
      if (!known) {
        visit(part);
      } else if (open.has(part) || part.name !== undefined) {
        shared.add(part);
      }
    };
    type.properties?.forEach((property) => {
      if (property.awaitsStartup) {
        awaitingStartup.add(type);
      }
      visitPart(property.type);
    });
    type.options?.forEach(visitPart);
    type.tuple?.forEach(visitPart);
    visitPart(type.items);
    visitPart(type.values);
    open.delete(type);
  };
  visit(root);
  // A set's iteration reaches what is added on the way.
  for (const type of awaitingStartup) {
    parents.get(type)?.forEach((holder) => awaitingStartup.add(holder));
  }
  return { shared, awaitingStartup };
}

interface TypeAlias {
  readonly name: string;
  /** Its name inside `LoadedConfig`, which differs only if the type has start-up keys. */
  readonly loadedName: string;
  readonly type: Type;
  /** `key` and `property` are set for a section: a top-level key that holds an object. */
  readonly key?: string;
  readonly property?: Property;
}

/**
 * The helper types that the template declares for `current`, the module that picks a variant at
 * start-up. No alias may take their names.
 */
const PATH_TYPES = [
  'ConfigGetter',
  'ValueOfKey',
  'ValueAtPath',
  'PathsNear',
  'KeysOf',
  'Defined',
  'Uninferred',
  'SlowValueOfKey',
];

/** The named types, by the type or the top-level key that each stands for. `Config` is first. */
export function listAliases(model: TargetModel): Map<Type | Property, TypeAlias> {
  const root: Type = model.type.kind === 'any' ? { kind: 'object' } : model.type;
  const { shared, awaitingStartup } = analyseTypeGraph(root);
  const ours = hasOutputKind(model.target, 'current') ? PATH_TYPES : [];
  // `unique` numbers a name that is taken (`Db2`). Top-level keys count as taken.
  const unique = createNamer([...countTopLevelKeys(model, 'Config').keys(), ...ours]);
  const createAlias = (wanted: string, type: Type): TypeAlias => {
    const name = unique(wanted);
    return { name, loadedName: awaitingStartup.has(type) ? unique(`Loaded${name}`) : name, type };
  };
  const aliases = new Map<Type | Property, TypeAlias>([
    [root, { name: 'Config', loadedName: 'LoadedConfig', type: root }],
  ]);
  root.properties?.forEach((property, key) => {
    if (!isSectionType(property.type)) {
      return;
    }
    aliases.set(property, {
      ...createAlias(`${toPascalCase(key) || 'Section'}Config`, property.type),
      key,
      property,
    });
  });
  for (const type of shared) {
    if (type !== root) {
      aliases.set(type, createAlias(toPascalCase(type.name ?? '') || 'Nested', type));
    }
  }
  return aliases;
}

/** The type of the choices that select a configuration: `{ readonly env: "dev" | "prod" }`. */
function printParamsType({ target }: TargetModel): string {
  if (target.params.length === 0) {
    return '{ readonly [name: string]: string }';
  }
  const lines = target.params.map(
    ({ name, values }) =>
      `readonly ${printMemberName(name)}:${printUnion(values.map(printStringLiteral), 1)};`,
  );
  return printBracketed('{', lines, '}', 0);
}

/** `Config`, `Params`, a name for each section and, with start-up values, `LoadedConfig`. */
export function printTypesModule(model: TargetModel, dialect: OutputDialect): OutputFile {
  const file = new SourceFile(model.target, dialect, 'types');
  const aliases = listAliases(model);
  const declare = ({ name, loadedName, type, property }: TypeAlias, config: ConfigType): object => {
    const loaded = config === 'LoadedConfig';
    const aliasOf = (what: Type | Property): string | undefined =>
      aliases.get(what)?.[loaded ? 'loadedName' : 'name'];
    // The last argument forces the type to be written out, to avoid `type A = A`. Only a section
    // may point at a shared alias instead.
    const text = printType(type, { file, loaded, aliasOf }, !property);
    return { name: loaded ? loadedName : name, doc: printDocComment(property, 0), type: text };
  };
  const all = [...aliases.values()];
  const [config, ...sections] = all.map((alias) => declare(alias, 'Config'));
  const differing = hasStartupValues(model)
    ? all.filter(({ name, loadedName }) => name !== loadedName)
    : [];
  const [loadedConfig, ...loadedSections] = differing.map((alias) =>
    declare(alias, 'LoadedConfig'),
  );
  // Renders the template. `chooseWholeType` gives `LoadedConfig` if there is one, else `Config`.
  return file.finish(template, {
    config,
    loadedConfig,
    params: printParamsType(model),
    currentType: hasOutputKind(model.target, 'current') && chooseWholeType(model),
    aliases: [...sections, ...loadedSections],
  });
}
