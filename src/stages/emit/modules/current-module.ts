import paramsTemplate from '../../../../templates/current-params.hbs';
import template from '../../../../templates/current.hbs';
import { fail } from '../../../base/diagnostics/problem.js';
import type { Node } from '../../../base/tree/node.js';
import { propertyOf } from '../../../base/types/type.js';
import { warnOfDisagreeingDefaults } from '../load/choosing-keys.js';
import type { Model, OutputFile } from '../model.js';
import { isFreeName } from '../print/names.js';
import type { Dialect } from '../print/printer.js';
import { type ModuleFile, SourceFile } from '../print/source-file.js';
import { docComment, joinStatements, quote } from '../print/syntax.js';
import { type ConfigType, emits, wholeType } from './facts.js';
import { printChoices } from './print-matrix.js';
import type { RuntimeEnding } from './runtime-module.js';
import { commonType, topLevelKeys } from './top-level-keys.js';

export const CURRENT_RUNTIME = 'current-runtime';

/** What `current` exports in place of the keys with these names. */
const ACCESSORS = ['get', 'has'];
const FEW_KEYS = 100;

/** The kind `current` writes no file itself: each form of module writes its own. This refuses what cannot work. */
export function checkCurrent(model: Model, item: Node): OutputFile[] {
  const { target } = model;
  if (!['ts', 'js', 'cjs'].some((kind) => emits(target, kind))) {
    const hint = 'add `ts`, `js` or `cjs` to `emit`';
    fail('bad-option', '`current` is a module, but the target emits no modules', item, hint);
  }
  for (const parameter of target.params) {
    const { name, values, from, at } = parameter;
    if (values.length > 1 && from.length === 0 && parameter.default === undefined) {
      const message = `\`current\` cannot choose \`${name}\`, which has no environment variable`;
      const hint = `name one, as in \`${name}: { values: […], from: APP_${name.toUpperCase()} }\``;
      fail('bad-parameter', message, at, hint);
    }
  }
  warnOfDisagreeingDefaults(model);
  return [];
}

/** Code for the parameters that the process's variables choose. `given` is code for variables that win over those. */
export function chosenParams(file: SourceFile, given = ''): string {
  const call = `${file.importOwn(CURRENT_RUNTIME, 'currentParams')}(${given})`;
  return call + file.printer.cast(file.importType('Params'));
}

/** Code for the module's `params` and `config`. A target with no parameters has one variant, which is in `index`. */
function variantCode(file: SourceFile, type: ConfigType): { params: string; config: string } {
  const isLoaded = type === 'LoadedConfig';
  if (file.target.params.length > 0) {
    const baked = file.target.overrides ? '$selectOverridden' : 'select';
    const select = file.importOwn('all', isLoaded ? 'loadVariant' : baked);
    return { params: chosenParams(file), config: `${select}(params)` };
  }
  return {
    params: file.importOwn('index', 'params', 'onlyParams'),
    config: isLoaded
      ? `${file.importOwn('load', 'load')}()`
      : file.importOwn('index', 'config', 'onlyConfig'),
  };
}

/**
 * Whether a constant can be plain `config.key`. TypeScript's time to follow that grows with the
 * square of the number of constants, and an absent `toString` would be inherited.
 */
function readsPlainly(model: Model, type: ConfigType, key: string): boolean {
  const isDeclared = model.type.properties?.has(key) === true && !(key in Object.prototype);
  return isDeclared && topLevelKeys(model, type).size <= FEW_KEYS;
}

/** What the template needs for `params`, `config` and a constant for each of `keys`. */
function constantsView(
  model: Model,
  file: SourceFile,
  type: ConfigType,
  keys: readonly string[],
): object {
  const variant = variantCode(file, type);
  file.importType(type);
  file.importType('Params');
  const constant = file.freeName('topLevel');
  const statements = keys.map((key) => {
    const statement = file.printer.constant({
      name: key,
      visibility: 'exported',
      type: commonType(model, key, type),
      value: () =>
        readsPlainly(model, type, key) ? `config.${key}` : `${constant}(${quote(key)})`,
    });
    return docComment(propertyOf(model.type, key), 0) + statement;
  });
  const isPlain = keys.every((key) => readsPlainly(model, type, key));
  const valueOfKey = !isPlain && file.importOwn(CURRENT_RUNTIME, 'valueOfKey');
  return { ...variant, type, constant, valueOfKey, statements: joinStatements(statements) };
}

/** `current`: the variant that the environment variables choose, with its start-up keys. */
export function printCurrentModule(model: Model, dialect: Dialect): ModuleFile {
  const type = wholeType(model);
  const keys = [...topLevelKeys(model, type).keys()].filter(
    (key) => isFreeName(key) && !ACCESSORS.includes(key),
  );
  const file = new SourceFile(model.target, dialect, 'current', () => [...keys, ...ACCESSORS]);
  const getter = file.importType('ConfigGetter');
  return file.finish(template, {
    ...constantsView(model, file, type, keys),
    accessorsType: `${type} & { readonly get: ${getter}; readonly has: (path: string) => boolean }`,
    getter,
    accessors: file.freeName('accessors'),
    accessorsOf: file.importOwn(CURRENT_RUNTIME, 'accessorsOf'),
  });
}

/** `currentParams`, which ends the runtime of `current`. A target with no parameters has no use for it. */
export function printCurrentParams(file: SourceFile): RuntimeEnding {
  const uses = ['chooseCurrent'];
  const matrix = printChoices(file.target, (name) => {
    uses.push(name);
    return name;
  });
  return { code: file.render(paramsTemplate, { matrix }), uses };
}

/** `index` with the variant of `current`. It leaves the start-up keys unread, so its exports keep their types. */
export function followingIndexModule(model: Model, dialect: Dialect): ModuleFile {
  const keys = [...topLevelKeys(model, 'Config').keys()].filter(isFreeName);
  const file = new SourceFile(model.target, dialect, 'index', () => keys);
  return file.finish(template, constantsView(model, file, 'Config', keys));
}
