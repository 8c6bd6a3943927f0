// The kinds of `emit` that are code: `ts`, `dts`, `js` and `cjs`. Each picks a dialect (the
// language to print in), and prints the same set of modules in it.
//
// A target is one configuration, and a variant is that for one choice of parameters, such as
// `env=prod`. The modules are `index` (the active variant, which this build chose), `all` (every
// variant), `current` (the one that variables choose at start-up), `load` (which reads keys from
// variables), `types`, and the `*-runtime` helpers that they import.
//
// A dialect is `typed` if its files have types, and `runs` if they have code. Its suffixes end the
// imports of generated modules, and its `guards` are comments that keep linters and formatters off.
import { getOrCreate } from '../../../base/tree/memo.js';
import { listStartupParameters } from '../load/deployment-variables.js';
import { emitEnvExample } from '../load/env-example.js';
import { printLoadModule } from '../load/load-module.js';
import { hasOutputKind, hasStartupValues, type TargetModel, type OutputFile } from '../model.js';
import type { OutputDialect } from '../print/printer.js';
import { type ModuleFile, SourceFile } from '../print/source-file.js';
import { chooseToolGuards } from '../tool-guards.js';
import { printCompactVariants, printSeparateVariants } from './all-module.js';
import { printIndexModule } from './constants-module.js';
import {
  CURRENT_RUNTIME,
  printChoosingIndexModule,
  printCurrentModule,
  printCurrentParams,
} from './current-module.js';
import { finishRuntime } from './runtime-module.js';
import { printTypesModule } from './types-module.js';

function createTypeScriptDialect(model: TargetModel): OutputDialect {
  const { target } = model;
  const moduleSuffix = target.importExtension === 'none' ? '' : `.${target.importExtension}`;
  const typesSuffix =
    moduleSuffix === '.ts' && hasOutputKind(target, 'dts') ? '.d.ts' : moduleSuffix;
  return {
    extension: '.ts',
    typed: true,
    runs: true,
    commonJs: false,
    moduleSuffix,
    typesSuffix,
    guards: chooseToolGuards(model),
  };
}

/**
 * Node runs JavaScript modules directly, so their imports of each other ignore `importExtension`.
 */
function createJavaScriptDialect(model: TargetModel, extension: '.js' | '.cjs'): OutputDialect {
  const commonJs = extension === '.cjs';
  return {
    extension,
    typed: false,
    runs: true,
    commonJs,
    moduleSuffix: extension,
    typesSuffix: extension,
    guards: chooseToolGuards(model),
  };
}

function toDeclarationDialect(dialect: OutputDialect): OutputDialect {
  return {
    ...dialect,
    extension: dialect.commonJs ? '.d.cts' : '.d.ts',
    typed: true,
    runs: false,
    commonJs: false,
  };
}

/**
 * `active` may be a copy of a variant with uncommitted values added. This puts it in the original's
 * place, since `current` reads from `all`.
 */
function withActiveAmongVariants(model: TargetModel): TargetModel {
  const { variants, active } = model;
  return variants.includes(active)
    ? model
    : {
        ...model,
        variants: variants.map((each) => (each.params === active.params ? active : each)),
      };
}

/**
 * `all`, and what it imports. `current` needs it even where the target's `variants` is off.
 * `variants: true` gives each variant a module, and otherwise `all` holds them in one table.
 */
function printVariantModules(model: TargetModel, dialect: OutputDialect): ModuleFile[] {
  const { target } = model;
  const hasCurrent = hasOutputKind(target, 'current');
  if (target.params.length === 0 || !(target.variants || hasCurrent)) {
    return [];
  }
  const print = target.variants === true ? printSeparateVariants : printCompactVariants;
  return print(hasCurrent ? withActiveAmongVariants(model) : model, dialect);
}

/** The names that these modules import from each runtime module. */
function listRuntimeImports(printModules: readonly ModuleFile[]): Map<string, Set<string>> {
  const imports = new Map<string, Set<string>>();
  for (const { module, name } of printModules.flatMap(({ ownImports }) => ownImports)) {
    if (module.endsWith('-runtime')) {
      getOrCreate(imports, module, () => new Set()).add(name);
    }
  }
  return imports;
}

/** The modules that hold what `importers` need of the runtime. */
function printRuntimeModules(
  { target }: TargetModel,
  dialect: OutputDialect,
  importers: ModuleFile[],
): ModuleFile[] {
  return Array.from(dialect.runs ? listRuntimeImports(importers) : [], ([name, imported]) => {
    const file = new SourceFile(target, dialect, name);
    // `current`'s runtime also holds the code for the parameters that choose the variant.
    const chooses = name === CURRENT_RUNTIME && target.params.length > 0;
    return finishRuntime(file, imported, chooses ? printCurrentParams(file) : undefined);
  });
}

/** Every module but `types`, and `.env.example`. */
function printModules(model: TargetModel, dialect: OutputDialect): OutputFile[] {
  const { target, variants, followsCurrent: follows } = model;
  const index = follows
    ? printChoosingIndexModule(model, dialect)
    : printIndexModule(model, dialect);
  const files = [index, ...printVariantModules(model, dialect)];
  const examples: OutputFile[] = [];
  if (hasStartupValues(model)) {
    files.push(printLoadModule(model, dialect));
  }
  if (hasStartupValues(model) || listStartupParameters(target).length > 0) {
    // If the variant is chosen at start-up, the example must not depend on which one is active now.
    examples.push(
      emitEnvExample(follows ? { ...model, active: variants[0] ?? model.active } : model),
    );
  }
  if (hasOutputKind(target, 'current')) {
    files.push(printCurrentModule(model, dialect));
  }
  return [...files, ...printRuntimeModules(model, dialect, files), ...examples];
}

function printWithDeclarations(model: TargetModel, dialect: OutputDialect): OutputFile[] {
  const declarations = toDeclarationDialect(dialect);
  return [
    ...printModules(model, dialect),
    ...printModules(model, declarations),
    printTypesModule(model, declarations),
  ];
}

export function emitTypeScript(model: TargetModel): OutputFile[] {
  const dialect = createTypeScriptDialect(model);
  return [
    ...printModules(model, dialect),
    ...(hasOutputKind(model.target, 'dts') ? [] : [printTypesModule(model, dialect)]),
  ];
}

export function emitDeclarations(model: TargetModel): OutputFile[] {
  return [printTypesModule(model, toDeclarationDialect(createTypeScriptDialect(model)))];
}

export function emitJavaScript(model: TargetModel): OutputFile[] {
  return printWithDeclarations(model, createJavaScriptDialect(model, '.js'));
}

export function emitCommonJs(model: TargetModel): OutputFile[] {
  return printWithDeclarations(model, createJavaScriptDialect(model, '.cjs'));
}

/** The files of types that the target's kinds write as declarations. */
export function emitTypeDeclarations(model: TargetModel): OutputFile[] {
  const dialects = {
    dts: () => createTypeScriptDialect(model),
    js: () => createJavaScriptDialect(model, '.js'),
    cjs: () => createJavaScriptDialect(model, '.cjs'),
  };
  return Object.entries(dialects)
    .filter(([kind]) => hasOutputKind(model.target, kind))
    .map(([, dialect]) => printTypesModule(model, toDeclarationDialect(dialect())));
}
