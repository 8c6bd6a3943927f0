import template from '../../../../templates/all.hbs';
import type { Target } from '../../project/project.js';
import { printLoading } from '../load/load-module.js';
import { LOAD_RUNTIME, planIn } from '../load/plan.js';
import type { Model, Variant } from '../model.js';
import { camelCase } from '../print/names.js';
import type { Dialect } from '../print/printer.js';
import { type ModuleFile, SourceFile } from '../print/source-file.js';
import { data } from '../print/syntax.js';
import { variantName } from '../variant-name.js';
import { Conditions } from './compact/conditions.js';
import { Table } from './compact/table.js';
import { DATA_READER, nodeReader } from './compact/tree-readers.js';
import { prepareVariantModules } from './constants-module.js';
import { hasStartupValues } from './facts.js';
import { printMatrix } from './print-matrix.js';

const ALL_RUNTIME = 'all-runtime';

/** The names that the template declares or needs. */
const DECLARED =
  'matrix values names variants plans plan env configOf select loadVariant String Error'.split(' ');

function moduleOf({ params }: Variant, target: Target): string {
  return `variants/${variantName(params, target.params)}`;
}

function listView({ target, variants }: Model, file: SourceFile): object {
  return {
    names: data(target.params.map(({ name }) => name)),
    variants: variants.map((variant) => {
      const local = camelCase(Object.values(variant.params).join(' '), 'variant');
      return {
        params: data(variant.params),
        config: file.importOwn(moduleOf(variant, target), 'config', local),
      };
    }),
  };
}

function tableView(model: Model, file: SourceFile): object {
  const helper = (name: string): string => file.importOwn(ALL_RUNTIME, name);
  const table = new Table(helper, new Conditions(model), nodeReader(file));
  return {
    variantsOf: helper('variantsOf'),
    matrix: printMatrix(model.target, helper),
    table: table.print(model.variants.map(({ tree }) => tree)),
  };
}

/** The variants' plans as one. Only where they differ is it a table, from which each is built. */
function plansView(model: Model, file: SourceFile): object {
  // Without a table of values, `all-runtime` would come and go with a local layer.
  const runtime = model.target.variants === true ? LOAD_RUNTIME : ALL_RUNTIME;
  const helper = (name: string): string => file.importOwn(runtime, name);
  const plans = model.variants.map((variant) => planIn(file, model, variant));
  return {
    ...printLoading(model, file, { baked: 'select(params)', params: 'params' }),
    build: new Set(plans.map(data)).size > 1 && helper('build'),
    plans: new Table(helper, new Conditions(model), DATA_READER).print(plans),
  };
}

/** Code for a variant's baked values with the overrides, if an `index` that follows `current` needs them. */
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

/** `all`: `select` and, with start-up values, `loadVariant`. `valuesView` says where it finds the variants. */
function allModule(
  model: Model,
  dialect: Dialect,
  valuesView: (model: Model, file: SourceFile) => object,
): ModuleFile {
  const file = new SourceFile(model.target, dialect, 'all', () => DECLARED);
  const loads = hasStartupValues(model);
  // Declarations have no values, which are most of the work.
  const view = dialect.runs && { ...valuesView(model, file), ...(loads && plansView(model, file)) };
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
  const modules = variants.map((variant) => print(variant, moduleOf(variant, target)));
  return [...modules, allModule(model, dialect, listView)];
}

/** `all`, which holds every variant in one table. */
export function compactVariants(model: Model, dialect: Dialect): ModuleFile[] {
  return [allModule(model, dialect, tableView)];
}
