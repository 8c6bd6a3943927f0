import type { Node } from '../../../base/tree/node.js';
import { type KeyPath, startsWith } from '../../../base/tree/path.js';
import { isStartup, propertyAt, type Schema, type Type } from '../../../base/types/type.js';
import type { SchemaContext } from '../context.js';
import { applySecretMarks } from '../secret-marks.js';
import { Bundle } from './bundle.js';
import { compile } from './compile.js';
import { linkSchema } from './documents.js';
import { explain } from './explain.js';
import { type Finding, findingsOf } from './findings.js';
import { createJsonMarkReader } from './marks.js';
import { Modeller } from './model.js';

function isExcused({ error, path }: Finding, type: Type): boolean {
  const key = path.at(-1) ?? '';
  // Ajv passes over a declared key of this name.
  if (key === '__proto__' && 'additionalProperty' in error.params) {
    return Object.hasOwn((error.parentSchema?.properties ?? {}) as object, key);
  }
  return 'missingProperty' in error.params && isStartup(propertyAt(type, path));
}

function isKnown({ path, within }: Finding, faulty: readonly KeyPath[]): boolean {
  return faulty.some((one) =>
    within ? startsWith(one, within) : one.length === path.length && startsWith(one, path),
  );
}

/** Reads a JSON Schema. Ajv is loaded only if it has a keyword that the model cannot express. */
export function readJsonSchema(root: Node, path: string, context: SchemaContext): Schema {
  const linked = linkSchema(root, path, context);
  const type = new Modeller(linked, context.report).model(linked.root);
  if ([root, ...linked.targets.values()].some(({ source }) => source.text.includes('x-secret'))) {
    applySecretMarks(linked.root, type, createJsonMarkReader(linked), context.target).forEach(
      context.report,
    );
  }
  const bundle = new Bundle(linked);
  if (bundle.schema === true) {
    return { type, isJsonSchema: true };
  }
  const errorsOf = compile(bundle.schema, bundle);
  const check: Schema['check'] = (tree, report, faulty) => {
    const said = new Set<string>();
    for (const finding of findingsOf(errorsOf(tree), bundle, (one) => isExcused(one, type))) {
      if (isKnown(finding, faulty)) {
        continue;
      }
      const problem = explain(
        finding,
        tree,
        bundle.origins.get(finding.error.parentSchema ?? {}) ?? root,
      );
      if (!said.has(problem.message)) {
        report(problem);
      }
      said.add(problem.message);
    }
  };
  return { type, isJsonSchema: true, check };
}
