// The entry to the emit stage: turns a target's model (its finished variants and their type) into
// the paths and texts of its generated files. Nothing is written to disk here.
//
// A target is one configuration, and its `emit` setting lists the outputs that it wants. A variant
// is that configuration for one choice of parameters, such as `env=prod`.
import { join, sep } from 'node:path';
import { asAdvice, fail, mapAll, warning } from '../../base/diagnostics/problem.js';
import { suggestName } from '../../base/diagnostics/wording.js';
import { readSettingText } from '../../base/options/fields.js';
import { literal } from '../../base/tree/build.js';
import type { Node } from '../../base/tree/node.js';
import { emitDocs, emitEnv, emitJson, emitSchema, emitYaml } from './data/data-files.js';
import { emitTemplate } from './data/user-template.js';
import { emitShellScript } from './load/shell-script.js';
import { emitDeclarationMaps } from './map/declaration-map.js';
import { DEFAULT_KINDS, type TargetModel, type OutputFile } from './model.js';
import { checkCurrent } from './modules/current-module.js';
import {
  emitCommonJs,
  emitDeclarations,
  emitJavaScript,
  emitTypeScript,
} from './modules/modules.js';
import { emitPrettierConfig } from './tool-guards.js';

const LARGE_OUTPUT = 1_000_000;
/** With fewer variants, one table would save little. */
const MANY_VARIANTS = 5;

/** Advises `variants: compact` if the modules in `variants/` have grown large. */
function suggestCompact(
  { target, variants, report }: TargetModel,
  files: readonly OutputFile[],
): void {
  const folder = join(target.out, 'variants') + sep;
  const modules = files.filter(({ path }) => path.startsWith(folder) && /\.c?[jt]s$/.test(path));
  const size = modules.reduce((sum, { text }) => sum + text.length, 0);
  if (size < LARGE_OUTPUT || variants.length < MANY_VARIANTS) {
    return;
  }
  const megabytes = (size / 1e6).toFixed(1);
  const message = `the ${variants.length} variants of \`${target.name}\` take ${megabytes} MB of modules`;
  const hint = 'set `variants: compact` to write what they share only once';
  // Advice is a warning that does not fail the build.
  report(asAdvice(warning('large-output', message, target.at, hint)));
}

/** The emitter for each kind in a target's `emit` list. `item` is that list entry, for errors. */
const KINDS = new Map<string, (model: TargetModel, item: Node) => OutputFile[]>([
  ['ts', emitTypeScript],
  ['dts', emitDeclarations],
  ['js', emitJavaScript],
  ['cjs', emitCommonJs],
  // The module that picks a variant at start-up. `ts`, `js` and `cjs` print it; this only checks.
  ['current', checkCurrent],
  ['map', emitDeclarationMaps],
  ['sh', emitShellScript],
  ['json', emitJson],
  ['yaml', emitYaml],
  ['env', emitEnv],
  ['schema', emitSchema],
  ['docs', emitDocs],
  ['template', emitTemplate],
]);

export function listOutputKinds(): string[] {
  return [...KINDS.keys()];
}

function emitItem(model: TargetModel, item: Node): OutputFile[] {
  // An object in `emit` describes a template of the user's.
  const kind = item.kind === 'mapping' ? 'template' : readSettingText(item, 'each of `emit`');
  const emit =
    KINDS.get(kind) ??
    fail('bad-option', `\`emit\` has no kind \`${kind}\``, item, suggestName(kind, KINDS.keys()));
  return emit(model, item);
}

/** The text of every file of a target. A file that two kinds both need is listed once. */
export function emitTarget(model: TargetModel): OutputFile[] {
  const items = model.target.emit ?? DEFAULT_KINDS.map((kind) => literal(kind, model.target.at));
  const texts = new Map<string, string>();
  // The same path with another text is kept, so that the clash can be reported later.
  const isNew = ({ path, text }: OutputFile): boolean => {
    const known = texts.get(path);
    texts.set(path, text);
    return known !== text;
  };
  const files = mapAll(items, (item) => emitItem(model, item))
    .flat()
    .filter(isNew);
  suggestCompact(model, files);
  return [...files, ...emitPrettierConfig(model, files)];
}
