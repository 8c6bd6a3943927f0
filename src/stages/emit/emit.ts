import { fail, mapAll } from '../../base/diagnostics/problem.js';
import { suggest } from '../../base/diagnostics/wording.js';
import { literal } from '../../base/tree/build.js';
import { textOf } from '../../base/options/fields.js';
import type { Node } from '../../base/tree/node.js';
import { emitDocs, emitEnv, emitJson, emitSchema, emitYaml } from './data/data-files.js';
import { emitTemplate } from './data/user-template.js';
import { emitShellScript } from './load/shell-script.js';
import { emitDeclarationMaps } from './map/declaration-map.js';
import type { Model, OutputFile } from './model.js';
import { checkCurrent } from './modules/current-module.js';
import { DEFAULT_KINDS } from './modules/facts.js';
import {
  emitCommonJs,
  emitDeclarations,
  emitJavaScript,
  emitTypeScript,
} from './modules/modules.js';
import { suggestCompact } from './modules/suggest-compact.js';
import { emitPrettierConfig } from './tool-guards.js';

/** Each kind of `emit`. `item` is what asked for it in the project file. */
const KINDS = new Map<string, (model: Model, item: Node) => OutputFile[]>([
  ['ts', emitTypeScript],
  ['dts', emitDeclarations],
  ['js', emitJavaScript],
  ['cjs', emitCommonJs],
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

function emitItem(model: Model, item: Node): OutputFile[] {
  const kind = item.kind === 'mapping' ? 'template' : textOf(item, 'each of `emit`');
  const emit =
    KINDS.get(kind) ??
    fail('bad-option', `\`emit\` has no kind \`${kind}\``, item, suggest(kind, KINDS.keys()));
  return emit(model, item);
}

/** The text of every file of a target. A file that two kinds both need is listed once. */
export function emitTarget(model: Model): OutputFile[] {
  const items = model.target.emit ?? DEFAULT_KINDS.map((kind) => literal(kind, model.target.at));
  const texts = new Map<string, string>();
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
