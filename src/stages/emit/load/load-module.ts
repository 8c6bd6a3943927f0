// Prints the `load` module, whose function completes the baked configuration with the start-up
// keys: those that are read from environment variables when the program starts.
import template from '../../../../templates/load.hbs';
import type { Model } from '../model.js';
import { chosenParams } from '../modules/current-module.js';
import type { Dialect } from '../print/printer.js';
import { type ModuleFile, SourceFile } from '../print/source-file.js';
import { quote } from '../print/syntax.js';
import { dataBlock } from '../print/values.js';
import { printAgreementChecks } from './choosing-keys.js';
import { LOAD_RUNTIME, planIn } from './load-table.js';

/**
 * The expression that loads a variant, and the local name of the type `Plan`. `baked` and `params`
 * are expressions, and the template must have `plan` and `env` in scope.
 */
export function printLoading(
  model: Model,
  file: SourceFile,
  { baked, params }: { baked: string; params: string },
): { loaded: string; Plan: string } {
  const helper = (name: string): string => file.importOwn(LOAD_RUNTIME, name);
  const variables = `${helper('selectVariables')}(${quote(model.target.name)}, ${params}, env)`;
  const loaded = `${helper('finish')}(${baked}, plan, ${variables})`;
  return {
    loaded: printAgreementChecks(model, file, { loaded, params }),
    Plan: file.importOwnType(LOAD_RUNTIME, 'Plan'),
  };
}

export function printLoadModule(model: Model, dialect: Dialect): ModuleFile {
  const file = new SourceFile(model.target, dialect, 'load', () => [
    'load',
    'env',
    'plan',
    '$finish',
    'redact',
  ]);
  file.importType('LoadedConfig');
  const redactValue = file.importOwn(LOAD_RUNTIME, 'redactValue');
  const finish = file.importOwn(LOAD_RUNTIME, 'finish');
  if (model.followsCurrent) {
    const loadVariant = file.importOwn('all', 'loadVariant');
    const params = chosenParams(file, 'env');
    return file.finish(template, { follows: true, finish, redactValue, loadVariant, params });
  }
  const baked = file.importOwn('index', 'config', 'baked');
  const loading = printLoading(model, file, {
    baked,
    params: file.importOwn('index', 'params', 'bakedParams'),
  });
  const plan = dataBlock(planIn(file, model, model.active), 0);
  const variant = dialect.runs ? model.active.params : undefined;
  return file.finish(template, { ...loading, finish, redactValue, plan }, { variant });
}
