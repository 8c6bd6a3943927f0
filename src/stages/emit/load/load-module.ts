// Prints the `load` module, whose function completes the baked configuration with the start-up
// keys: those that are read from environment variables when the program starts.
//
// "Baked" values are the constants that the build wrote. A variant is the configuration for one
// choice of parameters, such as `env=prod`. `file.importOwn(module, name, alias)` adds an import
// from another generated module, and returns its local name.
import template from '../../../../templates/load.hbs';
import type { TargetModel } from '../model.js';
import { printChosenParams } from '../modules/current-module.js';
import type { OutputDialect } from '../print/printer.js';
import { type ModuleFile, SourceFile } from '../print/source-file.js';
import { printStringLiteral } from '../print/syntax.js';
import { printDataBlock } from '../print/values.js';
import { printAgreementChecks } from './choosing-keys.js';
import { LOAD_RUNTIME, createPrintableLoadTable } from './load-table.js';

/**
 * The expression that loads a variant, and the local name of the type `Plan`. `baked` and `params`
 * are expressions, and the template must have `plan` and `env` in scope.
 */
export function printLoading(
  model: TargetModel,
  file: SourceFile,
  { baked, params }: { baked: string; params: string },
): { loaded: string; Plan: string } {
  const helper = (name: string): string => file.importOwn(LOAD_RUNTIME, name);
  // Prints `finish(baked, plan, selectVariables(…))`. `plan` says which variable gives which key.
  const variables = `${helper('selectVariables')}(${printStringLiteral(model.target.name)}, ${params}, env)`;
  const loaded = `${helper('finish')}(${baked}, plan, ${variables})`;
  return {
    // Adds a warning for a variable that both chooses the variant and fills a key, if they
    // disagree.
    loaded: printAgreementChecks(model, file, { loaded, params }),
    Plan: file.importOwnType(LOAD_RUNTIME, 'Plan'),
  };
}

export function printLoadModule(model: TargetModel, dialect: OutputDialect): ModuleFile {
  // The list has the names that the template declares, which no import may take.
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
  // The variant is chosen at start-up, so `load` hands over to `all`, which has every variant.
  // Otherwise it completes the one variant that is in `index`.
  if (model.followsCurrent) {
    const loadVariant = file.importOwn('all', 'loadVariant');
    const params = printChosenParams(file, 'env');
    return file.finish(template, { follows: true, finish, redactValue, loadVariant, params });
  }
  const baked = file.importOwn('index', 'config', 'baked');
  const loading = printLoading(model, file, {
    baked,
    params: file.importOwn('index', 'params', 'bakedParams'),
  });
  const plan = printDataBlock(createPrintableLoadTable(file, model, model.active), 0);
  // The header names the variant, except in a declaration file, which holds no values.
  const variant = dialect.runs ? model.active.params : undefined;
  return file.finish(template, { ...loading, finish, redactValue, plan }, { variant });
}
