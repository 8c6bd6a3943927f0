import template from '../../../../templates/load.hbs';
import checkJs from '../../../runtime/check.ts?js';
import checkTs from '../../../runtime/check.ts?text';
import convertJs from '../../../runtime/convert-text.ts?js';
import convertTs from '../../../runtime/convert-text.ts?text';
import loadJs from '../../../runtime/load.ts?js';
import loadTs from '../../../runtime/load.ts?text';
import formatsJs from '../../../runtime/text-formats.ts?js';
import formatsTs from '../../../runtime/text-formats.ts?text';
import variablesJs from '../../../runtime/variable-formats.ts?js';
import variablesTs from '../../../runtime/variable-formats.ts?text';
import type { Model, OutputFile } from '../model.js';
import { chosenParams } from '../modules/current-module.js';
import { type Runtime, runtimeModule } from '../modules/runtime-module.js';
import type { Dialect } from '../print/printer.js';
import { SourceFile } from '../print/source-file.js';
import { dataBlock } from '../print/values.js';
import { planIn } from './plan.js';

const RUNTIME: Runtime = {
  name: 'load-runtime',
  typeScript: [convertTs, formatsTs, variablesTs, checkTs, loadTs],
  javaScript: [convertJs, formatsJs, variablesJs, checkJs, loadJs],
  exported: ['finish'],
  exportedTypes: ['Plan'],
};

/** Imports the function that completes a `config` and the type of its plan, and gives their names. */
export function importLoadRuntime(file: SourceFile): { finish: string; Plan: string } {
  return {
    finish: file.importOwn(RUNTIME.name, 'finish'),
    Plan: file.importOwnType(RUNTIME.name, 'Plan'),
  };
}

function loadModule(model: Model, dialect: Dialect): OutputFile {
  const file = new SourceFile(model.target, dialect, 'load', () => [
    'load',
    'env',
    'plan',
    '$finish',
  ]);
  file.importType('LoadedConfig');
  if (model.followsCurrent) {
    const finish = file.importOwn(RUNTIME.name, 'finish');
    const loadVariant = file.importOwn('all', 'loadVariant');
    const params = chosenParams(file, 'env');
    return file.finish(template, { follows: true, finish, loadVariant, params });
  }
  const config = file.importOwn('index', 'config', 'baked');
  const plan = dataBlock(planIn(file, model, model.active), 0);
  const variant = dialect.runs ? model.active.params : undefined;
  return file.finish(template, { ...importLoadRuntime(file), config, plan }, { variant });
}

/** `load`, which finishes the active variant from the variables, and its machinery. */
export function loadModules(model: Model, dialect: Dialect): OutputFile[] {
  return [loadModule(model, dialect), ...runtimeModule(model.target, dialect, RUNTIME)];
}
