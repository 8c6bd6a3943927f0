// Reads a JSON Schema file into a `Schema`: our `Type` model, plus a `check` that runs Ajv for the
// keywords that the model cannot express.

import type { Node } from '../../../base/tree/node.js';
import { type KeyPath, hasPathPrefix } from '../../../base/tree/path.js';
import { isStartup, findPropertyByPath, type Schema, type Type } from '../../../base/types/type.js';
import type { SchemaContext } from '../context.js';
import { entryPlace, toPattern } from '../keywords.js';
import { applySecretMarks, type Inner, type MarkReader } from '../secret-marks.js';
import { Bundle } from './bundle.js';
import { compileBundle } from './compile.js';
import { linkSchema } from './documents.js';
import type { Linked } from './dynamic-scope.js';
import { explainFinding, type AjvFinding, reduceAjvErrors } from './explain.js';
import { JsonSchemaModeller } from './model.js';
import { getSchemaEntries, listSubschemas, getScalarValue } from './vocabulary.js';

/**
 * The keywords that hold subschemas, by what those describe. `$defs` is absent: its schemas apply
 * only through a `$ref`.
 */
const KEYWORDS = {
  same: 'allOf anyOf oneOf not if then else dependentSchemas dependencies contentSchema',
  items:
    'items prefixItems additionalItems unevaluatedItems contains additionalProperties unevaluatedProperties',
  names: 'propertyNames',
};

/** Finds the `x-secret` marks of a JSON Schema. */
function createJsonMarkReader({ targets }: Linked): MarkReader<Node> {
  return {
    findMark(schema) {
      const mark = getSchemaEntries(schema).get('x-secret');
      return mark && getScalarValue(mark) === true ? entryPlace(mark) : undefined;
    },
    listInner(schema) {
      const entries = getSchemaEntries(schema);
      const target = targets.get(schema);
      const inner: Inner<Node>[] = target ? [{ kind: 'same', part: target }] : [];
      for (const kind of ['same', 'items', 'names'] as const) {
        const parts = KEYWORDS[kind]
          .split(' ')
          .flatMap((key) => listSubschemas(key, entries.get(key)));
        inner.push(...parts.map((part) => ({ kind, part })));
      }
      for (const [key, part] of getSchemaEntries(entries.get('properties'))) {
        inner.push({ kind: 'key', key, part });
      }
      for (const [text, part] of getSchemaEntries(entries.get('patternProperties'))) {
        inner.push({ kind: 'pattern', pattern: toPattern(text), part });
      }
      return inner;
    },
  };
}

/**
 * Whether an error of Ajv's is no mistake. A required key may be missing if the program reads it
 * from an environment variable (`isStartup`).
 */
function isExcused({ error, path }: AjvFinding, type: Type): boolean {
  const key = path.at(-1) ?? '';
  // Ajv wrongly reports a declared `__proto__` key as additional.
  if (key === '__proto__' && 'additionalProperty' in error.params) {
    return Object.hasOwn((error.parentSchema?.properties ?? {}) as object, key);
  }
  return 'missingProperty' in error.params && isStartup(findPropertyByPath(type, path));
}

/**
 * Whether our own checker has already reported this value or, for a finding in an `anyOf` or
 * `oneOf`, anything inside that.
 */
function isKnown({ path, within }: AjvFinding, faulty: readonly KeyPath[]): boolean {
  return faulty.some((one) =>
    within ? hasPathPrefix(one, within) : one.length === path.length && hasPathPrefix(one, path),
  );
}

/** Reads a JSON Schema. Ajv is loaded only if it has a keyword that the model cannot express. */
export function readJsonSchema(root: Node, path: string, context: SchemaContext): Schema {
  const linked = linkSchema(root, path, context);
  const type = new JsonSchemaModeller(linked, context.report).model(linked.root);
  if ([root, ...linked.targets.values()].some(({ source }) => source.text.includes('x-secret'))) {
    // Makes the marked keys secret in `type`, and returns an error for each mark that reaches none.
    applySecretMarks(linked.root, type, createJsonMarkReader(linked), context.target).forEach(
      context.report,
    );
  }
  // The bundle is the schema without what the model checks. It is `true` if nothing is left for
  // Ajv.
  const bundle = new Bundle(linked);
  if (bundle.schema === true) {
    return { type, isJsonSchema: true };
  }
  const errorsOf = compileBundle(bundle.schema, bundle);
  const check: Schema['check'] = (tree, report, faulty) => {
    const said = new Set<string>();
    for (const finding of reduceAjvErrors(errorsOf(tree), bundle, (one) => isExcused(one, type))) {
      if (isKnown(finding, faulty)) {
        continue;
      }
      const problem = explainFinding(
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
