// Prints the `all` module, whose `select(params)` gives any variant and whose `loadVariant` adds
// its start-up keys. It either imports a module for each variant, or holds them all in one table
// (`variants: compact`). A view is the object that fills the Handlebars template.
import template from '../../../../templates/all.hbs';
import type { Target } from '../../project/project.js';
import { printLoading } from '../load/load-module.js';
import { LOAD_RUNTIME, planIn } from '../load/load-table.js';
import { hasStartupValues, type Model, type Variant } from '../model.js';
import { camelCase } from '../print/names.js';
import type { Dialect } from '../print/printer.js';
import { type ModuleFile, SourceFile } from '../print/source-file.js';
import { data } from '../print/syntax.js';
import { variantName } from '../variant-name.js';
import { Conditions } from './compact/conditions.js';
import { Table } from './compact/table.js';
import { DATA_READER, nodeReader } from './compact/tree-readers.js';
import { prepareVariantModules } from './constants-module.js';
import { printMatrix } from './print-matrix.js';

const ALL_RUNTIME = 'all-runtime';

/** The names that the template declares or needs. */
const DECLARED =
  'matrix values names variants plans plan env configOf select loadVariant String Error'.split(' ');

function nameVariantModule({ params }: Variant, target: Target): string {
  return `variants/${variantName(params, target.params)}`;
}

function createImportsView({ target, variants }: Model, file: SourceFile): object {
  return {
    names: data(target.params.map(({ name }) => name)),
    variants: variants.map((variant) => {
      const local = camelCase(Object.values(variant.params).join(' '), 'variant');
      return {
        params: data(variant.params),
        config: file.importOwn(nameVariantModule(variant, target), 'config', local),
      };
    }),
  };
}

function createTableView(model: Model, file: SourceFile): object {
  const helper = (name: string): string => file.importOwn(ALL_RUNTIME, name);
  const table = new Table(helper, new Conditions(model), nodeReader(file));
  return {
    variantsOf: helper('variantsOf'),
    matrix: printMatrix(model.target, helper),
    table: table.print(model.variants.map(({ tree }) => tree)),
  };
}

/** The view for `loadVariant`: all variants' load tables, merged into one. */
function createLoadView(model: Model, file: SourceFile): object {
  // With separate modules, avoid `all-runtime`: a local layer could decide whether it exists.
  const runtime = model.target.variants === true ? LOAD_RUNTIME : ALL_RUNTIME;
  const helper = (name: string): string => file.importOwn(runtime, name);
  const plans = model.variants.map((variant) => planIn(file, model, variant));
  return {
    ...printLoading(model, file, { baked: 'select(params)', params: 'params' }),
    build: new Set(plans.map(data)).size > 1 && helper('build'),
    plans: new Table(helper, new Conditions(model), DATA_READER).print(plans),
  };
}

/**
 * Code for a variant's baked values with the overrides, if an `index` that follows `current` needs
 * them.
 */
function printOverridden(
  { target, followsCurrent, validator }: Model,
  file: SourceFile,
): string | undefined {
  if (!target.overrides || !followsCurrent) {
    return undefined;
  }
  return validator
    ? `${file.importOwn(LOAD_RUNTIME, 'overrideValidated')}(select(params), plan, ${data(target.overrides.value)})`
    : `${file.importOwn(LOAD_RUNTIME, 'overrideBaked')}(select(params), plan)`;
}

/** `valuesView` gives the part of the view that holds or imports the variants' values. */
function printAllModule(
  model: Model,
  dialect: Dialect,
  valuesView: (model: Model, file: SourceFile) => object,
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
export function separateVariants(model: Model, dialect: Dialect): ModuleFile[] {
  const { target, variants } = model;
  const print = prepareVariantModules(model, dialect);
  const modules = variants.map((variant) => print(variant, nameVariantModule(variant, target)));
  return [...modules, printAllModule(model, dialect, createImportsView)];
}

/** `all`, which holds every variant in one table. */
export function compactVariants(model: Model, dialect: Dialect): ModuleFile[] {
  return [printAllModule(model, dialect, createTableView)];
}
