export type { Diagnostic, DiagnosticPlace } from './base/diagnostics/diagnostic.js';
export { PrebakeError } from './base/diagnostics/diagnostic.js';
export type { Drift } from './stages/output/drift.js';
export { bake, Baker, bakeSync, mix, prep, resolve, shop } from './api/library/baker.js';
export type { IngredientSpec, Recipe } from './api/library/baker.js';
export { check, generate } from './api/library/project-calls.js';
export type { BakeOptions, CheckResult, GenerateResult, ProjectOptions } from './pipeline/types.js';
export type { Plugin, PluginContext, PluginValue } from './pipeline/plugins/plugin.js';
export type { Checks } from './stages/schema/checks/types.js';
