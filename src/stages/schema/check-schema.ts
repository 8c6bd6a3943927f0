// The last step of reading a schema, whatever its format. It checks that defaults fit their types
// and that no `env` is set inside an array or record, and it names recursive types.
//
// `env` names the environment variable that a key is read from. A type's `each` has such settings
// for every item of an array, or every value of a record.

import { error, type Report } from '../../base/diagnostics/problem.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import { Flag } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import {
  hasParts,
  listElementTypes,
  listUnionMembers,
  type Property,
  type Schema,
  type Type,
  visitTypes,
} from '../../base/types/type.js';
import { Checker } from './checker.js';
import { Conformer } from './conform.js';
import type { Notes } from './keywords.js';

function holdsSecrets(type: Type): boolean {
  const reached = visitTypes(type, (each) => [...(each.options ?? []), ...listElementTypes(each)]);
  return [...reached].some(({ each }) => each?.secret);
}

/**
 * Moves `compare` and `secret` from an array's items up to the key that holds the array. `compare`
 * is the pattern by which duplicate items are found when arrays are merged.
 */
function hoist(property: Property): void {
  const compare = listUnionMembers(property.type).find(({ kind }) => kind === 'array')?.each?.rule
    ?.compare;
  if (compare && !property.rule?.compare) {
    property.rule = { ...property.rule, compare };
  }
  if (holdsSecrets(property.type)) {
    property.secret = true;
  }
  if (property.secret && property.default) {
    property.default = markSecret(property.default);
  }
}

/**
 * Reports a default that does not fit its type. With `lenient`, that is a warning and the default
 * is removed.
 */
function checkDefault(property: Property, path: KeyPath, lenient: boolean, report: Report): void {
  // A default with a reference, a YAML tag or a merge rule has no final value to check yet.
  if (!property.default || property.default.flags & (Flag.Template | Flag.Tagged | Flag.Rule)) {
    return;
  }
  // Convert scalars and fill in nested defaults first, whose references the callback leaves as
  // text. `Checker(true)` allows unknown keys.
  const value = new Conformer(property.type, (node) => node).conform(property.default);
  new Checker(true).check(value, property.type, path, (problem) => {
    // Other layers may add the keys that a default lacks.
    if (problem.severity !== 'error' || problem.code === 'missing-key') {
      return;
    }
    const message = `the default of ${problem.message}`;
    if (!lenient) {
      return report({ ...problem, code: 'bad-schema', message });
    }
    delete property.default;
    report({
      ...problem,
      code: 'bad-schema',
      severity: 'warning',
      message,
      hint: 'it is not used',
    });
  });
}

/**
 * Completes a schema's types in place, and reports the mistakes that any schema format can have.
 */
export function checkSchema(schema: Schema, report: Report): void {
  const paths = new Map<Property, KeyPath>();
  // The types on the current path. Meeting one again means that it is recursive, and needs a name.
  const open = new Set<Type>();
  // `Notes` are a key's settings, such as `env` and `secret`. Each is reported only once.
  const refused = new Set<Notes>();
  // A type is `repeated` inside an array or record, and `fixed` elsewhere. It may be used as both.
  const seen = { fixed: new Set<Type>(), repeated: new Set<Type>() };
  const refuseVariable = (notes: Notes): void => {
    if (notes.env === undefined || refused.has(notes)) {
      return;
    }
    refused.add(notes);
    const message = `the environment variable ${notes.env} cannot stand for a key of every item of an array or record`;
    report(
      error(
        'bad-schema',
        message,
        notes.place,
        'put `env` on the whole array or record, and set it as JSON',
      ),
    );
  };
  const visit = (whole: Type, path: KeyPath, where: keyof typeof seen): void => {
    for (const type of listUnionMembers(whole)) {
      if (open.has(type)) {
        type.name ??= path.findLast((key) => key !== '*') ?? 'Root';
      }
      if (seen[where].has(type)) {
        continue;
      }
      seen[where].add(type);
      open.add(type);
      if (type.each) {
        refuseVariable(type.each);
      }
      type.properties?.forEach((property, key) => {
        if (where === 'repeated') {
          refuseVariable(property);
        }
        // With no default and no inner types, there is nothing to check or hoist.
        if (!property.default && !hasParts(property.type)) {
          return;
        }
        if (!paths.has(property)) {
          paths.set(property, [...path, key]);
        }
        visit(property.type, [...path, key], where);
      });
      for (const inner of listElementTypes(type).filter(hasParts)) {
        visit(inner, [...path, '*'], 'repeated');
      }
      open.delete(type);
    }
  };
  visit(schema.type, [], 'fixed');
  for (const property of paths.keys()) {
    hoist(property);
  }
  // JSON Schema only recommends that a default be valid, and `"default": null` is common.
  for (const [property, path] of paths) {
    checkDefault(property, path, schema.isJsonSchema === true, report);
  }
}
