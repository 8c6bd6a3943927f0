// `!Runtime` and `!Mask`, which make a key a start-up key: one that the generated `load` reads from
// an environment variable when the program starts. `!Mask` also makes it secret. The tags only
// record this on a deferred node (a value that is evaluated after mixing), and the startup stage
// acts on it.
import { fail } from '../../../base/diagnostics/problem.js';
import { SettingFields, listSettingItems, readSettingText } from '../../../base/options/fields.js';
import { RUNTIME_TAG_KEYS } from '../../../base/options/options.js';
import { markSecret } from '../../../base/secrets/mark-secret.js';
import { deferredNode } from '../../../base/tree/build.js';
import { type Deferred, Flag, type Node, type Tagged } from '../../../base/tree/node.js';
import type { Type } from '../../../base/types/type.js';
import type { KeyOptions } from '../../../runtime/load.js';
import type { Tag } from '../language.js';
import { interpolateVariables } from './interpolate.js';

/**
 * A value that makes its key a start-up key. With no fallback it is a placeholder, which the
 * variable must fill.
 */
function startupValue(
  node: Tagged,
  startup: NonNullable<Deferred['startup']>,
  fallback: Node | undefined,
): Deferred {
  const evaluate = (): Node =>
    fallback ?? fail('start-up-key', 'this has no value until the program starts', node);
  // `deferredNode` takes a text for messages, the evaluation, a place, a role and flags. The role
  // `value` is mixed as a whole, and a `placeholder` stands for no value.
  const flags = Flag.Startup | (startup.secret ? Flag.Secret : 0);
  return {
    ...deferredNode(node.tag, evaluate, node, fallback ? 'value' : 'placeholder', flags),
    startup: { ...startup, fallback },
  };
}

/** Reads the name of the environment variable, or an array of it and its aliases. */
function readNames(given: Node | undefined, node: Tagged): Partial<KeyOptions> {
  const names = listSettingItems(given).map((item) => readSettingText(item, '`env`'));
  const isEmptyList = given?.kind === 'list' && names.length === 0;
  if (isEmptyList || !names.every((name) => /^[A-Za-z_][\w.]*$/.test(name))) {
    const hint = 'use letters, digits and `_`, as in `DB_PORT`';
    fail('bad-tag', '!Runtime needs the name of an environment variable', node, hint);
  }
  return { env: names[0], aliases: names.slice(1) };
}

const KINDS = ['string', 'int', 'float', 'bigint', 'bool', 'array', 'object'] as const;

function readDeclaredType(fields: SettingFields): Type | undefined {
  const [kind, place] = [fields.choice('type', KINDS), fields.get('type')];
  const any: Type = { kind: 'any' };
  return (
    kind &&
    place && {
      kind,
      place,
      ...(kind === 'array' && { items: any }),
      ...(kind === 'object' && { values: any }),
    }
  );
}

/**
 * `!Runtime`, `!Runtime PORT`, `!Runtime [PORT, ALIAS]`, or `!Runtime {env: PORT, default: 80}`.
 */
export const runtime: Tag = (node, context) => {
  // Fails if the tag stands in an untrusted remote file.
  context.host.requireTrust(node, 'read an environment variable');
  if (node.value.kind !== 'mapping') {
    const isBare = node.value.kind !== 'list' && readSettingText(node.value, '!Runtime') === '';
    return startupValue(node, readNames(isBare ? undefined : node.value, node), undefined);
  }
  const given = node.value.entries.get('default');
  // Hide a secret default first: the next `SettingFields` may fail on an unknown key, and its error
  // shows an excerpt of the file.
  const isSecret = new SettingFields(node.value, '!Runtime').bool('secret') ?? false;
  const fallback = given && isSecret ? markSecret(given) : given;
  const fields = new SettingFields(node.value, '!Runtime', RUNTIME_TAG_KEYS);
  const startup = {
    ...readNames(fields.get('env'), node),
    secret: isSecret,
    type: readDeclaredType(fields),
    description: fields.text('description'),
  };
  // `compile` parses the references and tags inside the default.
  return startupValue(node, startup, fallback && context.compile(fallback));
};

/** `!Mask value`: the value, with any `${NAME}` filled in, is the secret's fallback. */
export const mask: Tag = (node, context) => {
  const value = markSecret(node.value);
  if (value.kind !== 'scalar') {
    return startupValue(node, { secret: true }, context.compile(value));
  }
  const text = String(value.value);
  const evaluate = (): Node => interpolateVariables(text, value, context.host);
  // `${NAME}` is an environment variable. The role `text` promises that the result is no array or
  // object.
  const fallback = text.includes('${')
    ? deferredNode(node.tag, evaluate, value, 'text', Flag.Secret)
    : value;
  return startupValue(node, { secret: true }, text === '' ? undefined : fallback);
};
