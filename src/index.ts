export type { Diagnostic, DiagnosticPlace } from './diagnostics/diagnostic.js';
export { PrebakeError } from './diagnostics/prebake-error.js';
export type { Drift } from './output/drift.js';
export { bake, Baker, bakeSync, mix, prep, resolve, shop } from './pipeline/library/baker.js';
export type { IngredientSpec, Recipe } from './pipeline/library/baker.js';
export { check, generate } from './pipeline/library/project-calls.js';
export type { BakeOptions, CheckResult, GenerateResult, ProjectOptions } from './pipeline/types.js';
export type { Plugin, PluginContext, PluginValue } from './pipeline/plugins/plugin.js';
