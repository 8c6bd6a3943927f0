import { remember } from '../../../base/tree/memo.js';
import { envExample } from '../load/env-example.js';
import { printLoadModule } from '../load/load-module.js';
import type { Model, OutputFile } from '../model.js';
import type { Dialect } from '../print/printer.js';
import { type ModuleFile, SourceFile } from '../print/source-file.js';
import { chooseToolGuards } from '../tool-guards.js';
import { compactVariants, separateVariants } from './all-module.js';
import { indexModule } from './constants-module.js';
import {
  CURRENT_RUNTIME,
  printCurrentModule,
  followingIndexModule,
  printCurrentParams,
} from './current-module.js';
import { emits, hasStartupValues } from './facts.js';
import { finishRuntime } from './runtime-module.js';
import { typesModule } from './types-module.js';

function typeScript(model: Model): Dialect {
  const { target } = model;
  const moduleSuffix = target.importExtension === 'none' ? '' : `.${target.importExtension}`;
  const typesSuffix = moduleSuffix === '.ts' && emits(target, 'dts') ? '.d.ts' : moduleSuffix;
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

/** Node runs these as they are, so their imports of each other ignore `importExtension`. */
function javaScript(model: Model, extension: '.js' | '.cjs'): Dialect {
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

function declarationsOf(dialect: Dialect): Dialect {
  return {
    ...dialect,
    extension: dialect.commonJs ? '.d.cts' : '.d.ts',
    typed: true,
    runs: false,
    commonJs: false,
  };
}

/** `current` finds its variant in `all`, so that is where the active variant's uncommitted layers must go. */
function withActiveAmongVariants(model: Model): Model {
  const { variants, active } = model;
  return variants.includes(active)
    ? model
    : {
        ...model,
        variants: variants.map((each) => (each.params === active.params ? active : each)),
      };
}

/** `all`, and what it imports. `current` needs it even where the target asks for no variants. */
function variantModules(model: Model, dialect: Dialect): ModuleFile[] {
  const { target } = model;
  const hasCurrent = emits(target, 'current');
  if (target.params.length === 0 || !(target.variants || hasCurrent)) {
    return [];
  }
  const print = target.variants === true ? separateVariants : compactVariants;
  return print(hasCurrent ? withActiveAmongVariants(model) : model, dialect);
}

/** The names that these modules import from each runtime module. */
function listRuntimeImports(modules: readonly ModuleFile[]): Map<string, Set<string>> {
  const imports = new Map<string, Set<string>>();
  for (const { module, name } of modules.flatMap(({ ownImports }) => ownImports)) {
    if (module.endsWith('-runtime')) {
      remember(imports, module, () => new Set()).add(name);
    }
  }
  return imports;
}

/** The modules that hold what `importers` need of the runtime. */
function runtimeModules(
  { target }: Model,
  dialect: Dialect,
  importers: ModuleFile[],
): ModuleFile[] {
  return Array.from(dialect.runs ? listRuntimeImports(importers) : [], ([name, imported]) => {
    const file = new SourceFile(target, dialect, name);
    const chooses = name === CURRENT_RUNTIME && target.params.length > 0;
    return finishRuntime(file, imported, chooses ? printCurrentParams(file) : undefined);
  });
}

/** Every module but the types. */
function modules(model: Model, dialect: Dialect): OutputFile[] {
  const { target, variants, followsCurrent: follows } = model;
  const index = follows ? followingIndexModule(model, dialect) : indexModule(model, dialect);
  const files = [index, ...variantModules(model, dialect)];
  const examples: OutputFile[] = [];
  if (hasStartupValues(model)) {
    files.push(printLoadModule(model, dialect));
    examples.push(envExample(follows ? { ...model, active: variants[0] ?? model.active } : model));
  }
  if (emits(target, 'current')) {
    files.push(printCurrentModule(model, dialect));
  }
  return [...files, ...runtimeModules(model, dialect, files), ...examples];
}

function withDeclarations(model: Model, dialect: Dialect): OutputFile[] {
  const declarations = declarationsOf(dialect);
  return [
    ...modules(model, dialect),
    ...modules(model, declarations),
    typesModule(model, declarations),
  ];
}

export function emitTypeScript(model: Model): OutputFile[] {
  const dialect = typeScript(model);
  return [
    ...modules(model, dialect),
    ...(emits(model.target, 'dts') ? [] : [typesModule(model, dialect)]),
  ];
}

export function emitDeclarations(model: Model): OutputFile[] {
  return [typesModule(model, declarationsOf(typeScript(model)))];
}

export function emitJavaScript(model: Model): OutputFile[] {
  return withDeclarations(model, javaScript(model, '.js'));
}

export function emitCommonJs(model: Model): OutputFile[] {
  return withDeclarations(model, javaScript(model, '.cjs'));
}

/** The files of types that the target's kinds write as declarations. */
export function emitTypeDeclarations(model: Model): OutputFile[] {
  const dialects = {
    dts: () => typeScript(model),
    js: () => javaScript(model, '.js'),
    cjs: () => javaScript(model, '.cjs'),
  };
  return Object.entries(dialects)
    .filter(([kind]) => emits(model.target, kind))
    .map(([, dialect]) => typesModule(model, declarationsOf(dialect())));
}
