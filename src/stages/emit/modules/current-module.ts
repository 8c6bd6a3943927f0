// Prints the `current` module, which chooses its variant from environment variables when the
// program starts, and the form of `index` that does the same.
//
// A variant is the configuration for one choice of parameters, such as `env=prod`. The type
// `Config` has only the values that the build wrote, and `LoadedConfig` also the start-up keys,
// which are read from variables. `file.importOwn(module, name, wantedLocalName)` adds an import
// from another generated module, and returns its local name. `file.finish` renders a template, with
// those imports.
import paramsTemplate from '../../../../templates/current-params.hbs';
import template from '../../../../templates/current.hbs';
import { fail } from '../../../base/diagnostics/problem.js';
import type { Node } from '../../../base/tree/node.js';
import { getDeclaredProperty } from '../../../base/types/type.js';
import { warnOfDisagreeingDefaults } from '../load/choosing-keys.js';
import {
  type ConfigType,
  hasOutputKind,
  type TargetModel,
  type OutputFile,
  chooseWholeType,
} from '../model.js';
import { isFreeName } from '../print/names.js';
import type { OutputDialect } from '../print/printer.js';
import { type ModuleFile, SourceFile } from '../print/source-file.js';
import { printDocComment, joinStatements, printStringLiteral } from '../print/syntax.js';
import { printChoices } from './print-matrix.js';
import type { RuntimeEnding } from './runtime-module.js';
import { printCommonType, countTopLevelKeys, type KeyCounts } from './top-level-keys.js';

export const CURRENT_RUNTIME = 'current-runtime';

/** What `current` exports in place of the keys with these names. */
const ACCESSORS = ['get', 'has'];
const FEW_KEYS = 100;

/**
 * Checks that `current` in `emit` can work. It gives no file: `ts`, `js` and `cjs` each print it.
 */
export function checkCurrent(model: TargetModel, item: Node): OutputFile[] {
  const { target } = model;
  if (!['ts', 'js', 'cjs'].some((kind) => hasOutputKind(target, kind))) {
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

/**
 * Code for the parameters that the process's variables choose. `given` is code for variables that
 * win over those.
 */
export function printChosenParams(file: SourceFile, given = ''): string {
  const call = `${file.importOwn(CURRENT_RUNTIME, 'currentParams')}(${given})`;
  return call + file.printer.cast(file.importType('Params'));
}

/**
 * Code for the module's `params` and `config`. A target with no parameters has one variant, which
 * is in `index`.
 */
function printVariantExpressions(
  file: SourceFile,
  type: ConfigType,
): { params: string; config: string } {
  const isLoaded = type === 'LoadedConfig';
  if (file.target.params.length > 0) {
    // `$selectOverridden` also merges the JSON of the target's `overrides` variable.
    const baked = file.target.overrides ? '$selectOverridden' : 'select';
    const select = file.importOwn('all', isLoaded ? 'loadVariant' : baked);
    return { params: printChosenParams(file), config: `${select}(params)` };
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
function canReadDirectly(model: TargetModel, counts: KeyCounts, key: string): boolean {
  const isDeclared = model.type.properties?.has(key) === true && !(key in Object.prototype);
  return isDeclared && counts.size <= FEW_KEYS;
}

/** What the template needs for `params`, `config` and a constant for each of `keys`. */
function createConstantsView(
  model: TargetModel,
  file: SourceFile,
  type: ConfigType,
  keys: readonly string[],
): object {
  // Each top-level key, with the number of variants that have it. `printCommonType` adds
  // `undefined` to the type of one that some lack.
  const counts = countTopLevelKeys(model, type);
  const variant = printVariantExpressions(file, type);
  file.importType(type);
  file.importType('Params');
  // The template declares a function of this name, which calls `valueOfKey(config, key)`, for the
  // keys that cannot be read directly.
  const constant = file.freeName('topLevel');
  const statements = keys.map((key) => {
    const statement = file.printer.constant({
      name: key,
      visibility: 'exported',
      type: printCommonType(model, key, type, counts),
      value: () =>
        canReadDirectly(model, counts, key)
          ? `config.${key}`
          : `${constant}(${printStringLiteral(key)})`,
    });
    return printDocComment(getDeclaredProperty(model.type, key), 0) + statement;
  });
  const isPlain = keys.every((key) => canReadDirectly(model, counts, key));
  const valueOfKey = !isPlain && file.importOwn(CURRENT_RUNTIME, 'valueOfKey');
  return { ...variant, type, constant, valueOfKey, statements: joinStatements(statements) };
}

/** `current`: the variant that the environment variables choose, with its start-up keys. */
export function printCurrentModule(model: TargetModel, dialect: OutputDialect): ModuleFile {
  const type = chooseWholeType(model);
  // Only a key that can be an identifier gets a constant.
  const keys = [...countTopLevelKeys(model, type).keys()].filter(
    (key) => isFreeName(key) && !ACCESSORS.includes(key),
  );
  // The last argument gives the names that the module declares, which no import may take.
  const file = new SourceFile(model.target, dialect, 'current', () => [...keys, ...ACCESSORS]);
  const getter = file.importType('ConfigGetter');
  return file.finish(template, {
    ...createConstantsView(model, file, type, keys),
    accessorsType: `${type} & { readonly get: ${getter}; readonly has: (path: string) => boolean }`,
    getter,
    accessors: file.freeName('accessors'),
    accessorsOf: file.importOwn(CURRENT_RUNTIME, 'accessorsOf'),
  });
}

/** The function `currentParams`, which is appended to `current-runtime` if there are parameters. */
export function printCurrentParams(file: SourceFile): RuntimeEnding {
  const uses = ['chooseCurrent'];
  // `matrix` is code for the parameters, with their values and variables. `uses` collects the
  // runtime's functions that it calls, so that they are printed too.
  const matrix = printChoices(file.target, (name) => {
    uses.push(name);
    return name;
  });
  return { code: file.render(paramsTemplate, { matrix }), uses };
}

/**
 * `index`, choosing its variant as `current` does. It has no start-up keys, so its type is
 * `Config`.
 */
export function printChoosingIndexModule(model: TargetModel, dialect: OutputDialect): ModuleFile {
  const keys = [...countTopLevelKeys(model, 'Config').keys()].filter(isFreeName);
  const file = new SourceFile(model.target, dialect, 'index', () => keys);
  return file.finish(template, createConstantsView(model, file, 'Config', keys));
}
