import type { Node } from '../../../base/tree/node.js';
import { entryPlace, toPattern } from '../keywords.js';
import type { Inner, MarkReader } from '../secret-marks.js';
import type { Linked } from './dynamic-scope.js';
import { entriesOf, schemasIn, valueOf } from './vocabulary.js';

/** What the schemas under a keyword describe. Those of `$defs` describe nothing until a `$ref` names them. */
const KEYWORDS = {
  same: 'allOf anyOf oneOf not if then else dependentSchemas dependencies contentSchema',
  items:
    'items prefixItems additionalItems unevaluatedItems contains additionalProperties unevaluatedProperties',
  names: 'propertyNames',
};

/** Finds the `x-secret` marks of a JSON Schema. */
export function createJsonMarkReader({ targets }: Linked): MarkReader<Node> {
  return {
    findMark(schema) {
      const mark = entriesOf(schema).get('x-secret');
      return mark && valueOf(mark) === true ? entryPlace(mark) : undefined;
    },
    listInner(schema) {
      const entries = entriesOf(schema);
      const target = targets.get(schema);
      const inner: Inner<Node>[] = target ? [{ kind: 'same', part: target }] : [];
      for (const kind of ['same', 'items', 'names'] as const) {
        const parts = KEYWORDS[kind].split(' ').flatMap((key) => schemasIn(key, entries.get(key)));
        inner.push(...parts.map((part) => ({ kind, part })));
      }
      for (const [key, part] of entriesOf(entries.get('properties'))) {
        inner.push({ kind: 'key', key, part });
      }
      for (const [text, part] of entriesOf(entries.get('patternProperties'))) {
        inner.push({ kind: 'pattern', pattern: toPattern(text), part });
      }
      return inner;
    },
  };
}
