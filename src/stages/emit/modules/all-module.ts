// Prints the `all` module, whose `select(params)` gives any variant and whose `loadVariant` adds
// its start-up keys. It either imports a module for each variant, or holds them all in one table
// (`variants: compact`). A view is the object that fills the Handlebars template.
//
// A variant is the configuration for one choice of parameters, such as `env=prod`. Start-up keys
// are read from variables when the program starts, by a load table that says which gives which.
// `file.importOwn` adds an import from another generated module, and returns its local name.
import template from '../../../../templates/all.hbs';
import type { Target } from '../../project/project.js';
import { printLoading } from '../load/load-module.js';
import { LOAD_RUNTIME, createPrintableLoadTable } from '../load/load-table.js';
import { hasStartupValues, type TargetModel, type FinishedVariant } from '../model.js';
import { toCamelCase } from '../print/names.js';
import type { OutputDialect } from '../print/printer.js';
import { type ModuleFile, SourceFile } from '../print/source-file.js';
import { printInline } from '../print/syntax.js';
import { toVariantFileName } from '../variant-name.js';
import { Conditions } from './compact/conditions.js';
import { VariantTable } from './compact/table.js';
import { DATA_READER, createNodeReader } from './compact/tree-readers.js';
import { prepareVariantModules } from './constants-module.js';
import { printMatrix } from './print-matrix.js';

const ALL_RUNTIME = 'all-runtime';

/** The names that the template declares or needs. */
const DECLARED =
  'matrix values names variants plans plan env configOf select loadVariant String Error'.split(' ');

function nameVariantModule({ params }: FinishedVariant, target: Target): string {
  return `variants/${toVariantFileName(params, target.params)}`;
}

function createImportsView({ target, variants }: TargetModel, file: SourceFile): object {
  return {
    names: printInline(target.params.map(({ name }) => name)),
    variants: variants.map((variant) => {
      const local = toCamelCase(Object.values(variant.params).join(' '), 'variant');
      return {
        params: printInline(variant.params),
        config: file.importOwn(nameVariantModule(variant, target), 'config', local),
      };
    }),
  };
}

/**
 * The view for `compact`: one tree for all variants, with `choose(…)` wherever they differ, and the
 * `matrix` of the parameters' values.
 */
function createTableView(model: TargetModel, file: SourceFile): object {
  const helper = (name: string): string => file.importOwn(ALL_RUNTIME, name);
  const table = new VariantTable(helper, new Conditions(model), createNodeReader(file));
  return {
    variantsOf: helper('variantsOf'),
    matrix: printMatrix(model.target, helper),
    table: table.print(model.variants.map(({ tree }) => tree)),
  };
}

/** The view for `loadVariant`: all variants' load tables, merged into one. */
function createLoadView(model: TargetModel, file: SourceFile): object {
  // With separate modules (`variants: true`), take the helpers from `load-runtime`. `all-runtime`
  // would be written only if the tables differ, so a developer's uncommitted file could change
  // which files exist.
  const runtime = model.target.variants === true ? LOAD_RUNTIME : ALL_RUNTIME;
  const helper = (name: string): string => file.importOwn(runtime, name);
  const plans = model.variants.map((variant) => createPrintableLoadTable(file, model, variant));
  return {
    // Gives `loaded`, the code that `loadVariant` returns. The two strings are code in its scope.
    ...printLoading(model, file, { baked: 'select(params)', params: 'params' }),
    // The runtime's `build` picks one variant out of a merged table. Equal tables need none.
    build: new Set(plans.map(printInline)).size > 1 && helper('build'),
    plans: new VariantTable(helper, new Conditions(model), DATA_READER).print(plans),
  };
}

/**
 * Code for a variant's build-time values, with the JSON of the `overrides` variable merged over
 * them. Only an `index` that chooses its variant at start-up (`followsCurrent`) needs it.
 */
function printOverridden(
  { target, followsCurrent, validator }: TargetModel,
  file: SourceFile,
): string | undefined {
  if (!target.overrides || !followsCurrent) {
    return undefined;
  }
  return validator
    ? `${file.importOwn(LOAD_RUNTIME, 'overrideValidated')}(select(params), plan, ${printInline(target.overrides.value)})`
    : `${file.importOwn(LOAD_RUNTIME, 'overrideBaked')}(select(params), plan)`;
}

/** `valuesView` gives the part of the view that holds or imports the variants' values. */
function printAllModule(
  model: TargetModel,
  dialect: OutputDialect,
  valuesView: (model: TargetModel, file: SourceFile) => object,
): ModuleFile {
  const file = new SourceFile(model.target, dialect, 'all', () => DECLARED);
  const loads = hasStartupValues(model);
  // A declaration file needs no values, and printing them is most of the work.
  const view = dialect.runs && {
    ...valuesView(model, file),
    ...(loads && createLoadView(model, file)),
  };
  for (const type of ['Config', 'Params', ...(loads ? ['LoadedConfig'] : [])]) {
    file.importType(type);
  }
  // The user's functions and classes among the values, as a last argument for the runtime's
  // helpers.
  const { importedExports } = file;
  const imports = importedExports.size > 0 ? `, [${[...importedExports].join(', ')}]` : '';
  return file.finish(template, {
    ...view,
    loads,
    imports,
    overridden: printOverridden(model, file),
  });
}

/** A module for each variant, and `all`, which imports them. */
export function printSeparateVariants(model: TargetModel, dialect: OutputDialect): ModuleFile[] {
  const { target, variants } = model;
  const print = prepareVariantModules(model, dialect);
  const modules = variants.map((variant) => print(variant, nameVariantModule(variant, target)));
  return [...modules, printAllModule(model, dialect, createImportsView)];
}

/** `all`, which holds every variant in one table. */
export function printCompactVariants(model: TargetModel, dialect: OutputDialect): ModuleFile[] {
  return [printAllModule(model, dialect, createTableView)];
}
