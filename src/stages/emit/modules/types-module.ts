import template from '../../../../templates/types.hbs';
import type { Property, Type } from '../../../base/types/type.js';
import type { Model, OutputFile } from '../model.js';
import { namer, pascalCase } from '../print/names.js';
import type { Dialect } from '../print/printer.js';
import { SourceFile } from '../print/source-file.js';
import { docComment, member, quote } from '../print/syntax.js';
import { typeGraph } from '../print/type-graph.js';
import { isSection, printType, printUnion } from '../print/types.js';
import { block } from '../print/values.js';
import { emits, hasStartupValues, wholeType } from './facts.js';
import { topLevelKeys } from './top-level-keys.js';

interface Alias {
  readonly name: string;
  /** Its name in what `load` returns: the same, unless it has start-up keys. */
  readonly loadedName: string;
  readonly type: Type;
  /** Both are set for a section. */
  readonly key?: string;
  readonly property?: Property;
}

/** What the template declares for `current`. */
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
export function listAliases(model: Model): Map<Type | Property, Alias> {
  const root: Type = model.type.kind === 'any' ? { kind: 'object' } : model.type;
  const { shared, awaitingStartup } = typeGraph(root);
  const ours = emits(model.target, 'current') ? PATH_TYPES : [];
  const unique = namer([...topLevelKeys(model, 'Config').keys(), ...ours]);
  const named = (wanted: string, type: Type): Alias => {
    const name = unique(wanted);
    return { name, loadedName: awaitingStartup.has(type) ? unique(`Loaded${name}`) : name, type };
  };
  const aliases = new Map<Type | Property, Alias>([
    [root, { name: 'Config', loadedName: 'LoadedConfig', type: root }],
  ]);
  root.properties?.forEach((property, key) => {
    if (!isSection(property.type)) {
      return;
    }
    aliases.set(property, {
      ...named(`${pascalCase(key) || 'Section'}Config`, property.type),
      key,
      property,
    });
  });
  for (const type of shared) {
    if (type !== root) {
      aliases.set(type, named(pascalCase(type.name ?? '') || 'Nested', type));
    }
  }
  return aliases;
}

function paramsType({ target }: Model): string {
  if (target.params.length === 0) {
    return '{ readonly [name: string]: string }';
  }
  const lines = target.params.map(
    ({ name, values }) => `readonly ${member(name)}:${printUnion(values.map(quote), 1)};`,
  );
  return block('{', lines, '}', 0);
}

/** `Config`, `Params`, a name for each section and, with start-up values, `LoadedConfig`. */
export function typesModule(model: Model, dialect: Dialect): OutputFile {
  const file = new SourceFile(model.target, dialect, 'types');
  const aliases = listAliases(model);
  const declare = ({ name, loadedName, type, property }: Alias, loaded: boolean): object => {
    const aliasOf = (what: Type | Property): string | undefined =>
      aliases.get(what)?.[loaded ? 'loadedName' : 'name'];
    const text = printType(type, { file, loaded, aliasOf }, !property);
    return { name: loaded ? loadedName : name, doc: docComment(property, 0), type: text };
  };
  const all = [...aliases.values()];
  const [config, ...sections] = all.map((alias) => declare(alias, false));
  const differing = hasStartupValues(model)
    ? all.filter(({ name, loadedName }) => name !== loadedName)
    : [];
  const [loadedConfig, ...loadedSections] = differing.map((alias) => declare(alias, true));
  return file.finish(template, {
    config,
    loadedConfig,
    params: paramsType(model),
    currentType: emits(model.target, 'current') && wholeType(model),
    aliases: [...sections, ...loadedSections],
  });
}
