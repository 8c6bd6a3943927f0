import template from '../../../../templates/load.hbs';
import { BUILDERS } from '../../../base/startup/encoder.js';
import convertTextJs from '../../../runtime/convert-text.ts?js';
import convertTextTs from '../../../runtime/convert-text.ts?text';
import variableFormatsJs from '../../../runtime/variable-formats.ts?js';
import variableFormatsTs from '../../../runtime/variable-formats.ts?text';
import checkJs from '../../../runtime/check.ts?js';
import checkTs from '../../../runtime/check.ts?text';
import rulesJs from '../../../runtime/rules.ts?js';
import rulesTs from '../../../runtime/rules.ts?text';
import textFormatsJs from '../../../runtime/text-formats.ts?js';
import textFormatsTs from '../../../runtime/text-formats.ts?text';
import loadJs from '../../../runtime/load.ts?js';
import loadTs from '../../../runtime/load.ts?text';
import formulasJs from '../../../runtime/formulas.ts?js';
import formulasTs from '../../../runtime/formulas.ts?text';
import readersJs from '../../../runtime/readers.ts?js';
import readersTs from '../../../runtime/readers.ts?text';
import type { Model, OutputFile } from '../model.js';
import { chosenParams } from '../modules/current-module.js';
import { type Runtime, runtimeModule } from '../modules/runtime-module.js';
import type { Dialect } from '../print/printer.js';
import { SourceFile } from '../print/source-file.js';
import { dataBlock } from '../print/values.js';
import { LOAD_RUNTIME, planIn } from './plan.js';

const RUNTIME: Runtime = {
  name: LOAD_RUNTIME,
  typeScript: [
    convertTextTs,
    variableFormatsTs,
    checkTs,
    rulesTs,
    textFormatsTs,
    loadTs,
    formulasTs,
    readersTs,
  ],
  javaScript: [
    convertTextJs,
    variableFormatsJs,
    checkJs,
    rulesJs,
    textFormatsJs,
    loadJs,
    formulasJs,
    readersJs,
  ],
  exported: ['finish', 'convertText', ...Object.keys(BUILDERS)],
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
