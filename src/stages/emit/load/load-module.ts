import template from '../../../../templates/load.hbs';
import type { Model } from '../model.js';
import { chosenParams } from '../modules/current-module.js';
import type { Dialect } from '../print/printer.js';
import { type ModuleFile, SourceFile } from '../print/source-file.js';
import { dataBlock } from '../print/values.js';
import { LOAD_RUNTIME, planIn } from './plan.js';

/** Imports the function that completes a `config` and the type of its plan, and gives their names. */
export function importLoadRuntime(file: SourceFile): { finish: string; Plan: string } {
  return {
    finish: file.importOwn(LOAD_RUNTIME, 'finish'),
    Plan: file.importOwnType(LOAD_RUNTIME, 'Plan'),
  };
}

/** `load`, which finishes the active variant from the variables. */
export function loadModule(model: Model, dialect: Dialect): ModuleFile {
  const file = new SourceFile(model.target, dialect, 'load', () => [
    'load',
    'env',
    'plan',
    '$finish',
    'redact',
  ]);
  file.importType('LoadedConfig');
  const redactValue = file.importOwn(LOAD_RUNTIME, 'redactValue');
  if (model.followsCurrent) {
    const finish = file.importOwn(LOAD_RUNTIME, 'finish');
    const loadVariant = file.importOwn('all', 'loadVariant');
    const params = chosenParams(file, 'env');
    return file.finish(template, { follows: true, finish, redactValue, loadVariant, params });
  }
  const config = file.importOwn('index', 'config', 'baked');
  const plan = dataBlock(planIn(file, model, model.active), 0);
  const variant = dialect.runs ? model.active.params : undefined;
  return file.finish(template, { ...importLoadRuntime(file), redactValue, config, plan }, { variant });
}
