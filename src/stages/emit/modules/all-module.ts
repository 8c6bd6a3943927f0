import template from '../../../../templates/all.hbs';
import matrixJs from '../../../runtime/matrix.ts?js';
import matrixTs from '../../../runtime/matrix.ts?text';
import tableJs from '../../../runtime/table.ts?js';
import tableTs from '../../../runtime/table.ts?text';
import type { Target } from '../../project/project.js';
import { importLoadRuntime } from '../load/load-module.js';
import { planIn } from '../load/plan.js';
import type { Model, OutputFile, Variant } from '../model.js';
import { camelCase } from '../print/names.js';
import type { Dialect } from '../print/printer.js';
import { SourceFile } from '../print/source-file.js';
import { data } from '../print/syntax.js';
import { variantName } from '../variant-name.js';
import { Conditions } from './compact/conditions.js';
import { Table, TABLE_RUNTIME } from './compact/table.js';
import { DATA_READER, nodeReader } from './compact/tree-readers.js';
import { variantModule } from './constants-module.js';
import { hasStartupValues } from './facts.js';
import { printMatrix } from './print-matrix.js';
import { type Runtime, runtimeModule } from './runtime-module.js';

const RUNTIME: Runtime = {
  name: TABLE_RUNTIME,
  typeScript: [matrixTs, tableTs],
  javaScript: [matrixJs, tableJs],
  exported: ['build', 'choose', 'moveToEnd', 'otherwise', 'variantsOf'],
};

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
  const table = new Table(file, new Conditions(model), nodeReader(file));
  return {
    variantsOf: file.importOwn(RUNTIME.name, 'variantsOf'),
    matrix: printMatrix(model.target),
    table: table.print(model.variants.map(({ tree }) => tree)),
  };
}

function plansView(model: Model, file: SourceFile): object {
  const table = new Table(file, new Conditions(model), DATA_READER);
  return {
    ...importLoadRuntime(file),
    build: file.importOwn(RUNTIME.name, 'build'),
    plans: table.print(model.variants.map((variant) => planIn(file, model, variant))),
  };
}

/** `all`: `select` and, with start-up values, `loadVariant`. `valuesView` says where it finds the variants. */
function allModule(
  model: Model,
  dialect: Dialect,
  valuesView: (model: Model, file: SourceFile) => object,
): OutputFile {
  const file = new SourceFile(model.target, dialect, 'all', () => DECLARED);
  const loads = hasStartupValues(model);
  // Declarations have no values, which are most of the work.
  const view = dialect.runs && { ...valuesView(model, file), ...(loads && plansView(model, file)) };
  for (const type of ['Config', 'Params', ...(loads ? ['LoadedConfig'] : [])]) {
    file.importType(type);
  }
  const { importedExports } = file;
  const imports = importedExports.size > 0 ? `, [${[...importedExports].join(', ')}]` : '';
  return file.finish(template, { ...view, loads, imports });
}

/** A module for each variant, and `all`, which imports them. */
export function separateVariants(model: Model, dialect: Dialect): OutputFile[] {
  const { target, variants } = model;
  const modules = variants.map((variant) =>
    variantModule(model, variant, moduleOf(variant, target), dialect),
  );
  const runtime = hasStartupValues(model) ? runtimeModule(target, dialect, RUNTIME) : [];
  return [...modules, allModule(model, dialect, listView), ...runtime];
}

/** `all`, which holds every variant in one table. */
export function compactVariants(model: Model, dialect: Dialect): OutputFile[] {
  return [allModule(model, dialect, tableView), ...runtimeModule(model.target, dialect, RUNTIME)];
}
