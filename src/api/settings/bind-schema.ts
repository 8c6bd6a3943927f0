// `settings.bind` for a Standard Schema (Zod, Valibot, ArkType). Such a schema can only be run, not
// inspected, so the spelling of its keys and the types that it wants are found by trial.
//
// For `z.object({ maxPool: z.number() })`, the settings `{ max_pool: "5" }` from an environment
// variable become `{ maxPool: 5 }`. `tryStep(ignore, …)` runs a trial, and gives `undefined` if it
// fails.
import {
  tryStep,
  error,
  fail,
  failWithCause,
  Failure,
  ignore,
  type Problem,
} from '../../base/diagnostics/problem.js';
import { mapping, moveNode } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Mapping, type Node } from '../../base/tree/node.js';
import { type KeyPath, toLooseKey } from '../../base/tree/path.js';
import { fromValue } from '../../base/tree/value.js';
import { getChild, mapChildren } from '../../base/tree/walk.js';
import { convertText } from '../../runtime/convert-text.js';
import { maskIssueMessage, toIssuePath } from '../../stages/schema/standard/standard-schema.js';
import type { PathMatch } from '../../tools/edit/key-path.js';
import { withValue } from '../../tools/edit/with-value.js';
import type { Load } from './load.js';
import type { StandardIssue, StandardResult, StandardSchema } from './types.js';
import { toMutableValue } from './views.js';

/**
 * Renames a tree's keys to the spelling in which `read` asks for them, ignoring case, `_` and `-`:
 * `max_pool` becomes `maxPool`. `read` is given a proxy that records each access.
 */
function respellKeys(tree: Node, read: (value: unknown) => void): Node {
  const names = new Map<Node, Map<string, string>>();

  function createProxy(node: Node): unknown {
    if (node.kind === 'list') {
      return node.items.map(createProxy);
    }
    return node.kind === 'mapping' ? createObjectProxy(node) : toMutableValue(node);
  }

  function createObjectProxy(node: Mapping): object {
    const values = Object.fromEntries(
      Array.from(node.entries, ([key, child]) => [key, createProxy(child)]),
    );
    const byLooseKey = new Map(Object.keys(values).map((key) => [toLooseKey(key), key]));
    const asked = getOrCreate(names, node, () => new Map<string, string>());
    let isListed = false;
    const resolveKey = (name: string | symbol): string | symbol => {
      if (typeof name !== 'string' || name in Object.prototype) {
        return name;
      }
      const isExact = node.entries.has(name);
      const key = isExact ? name : byLooseKey.get(toLooseKey(name));
      // An exact access pins the key's spelling, unless the schema only got the name by listing the
      // keys. Otherwise the first loose access wins.
      if (key !== undefined && (isExact ? !isListed : !asked.has(key))) {
        asked.set(key, name);
      }
      return key ?? name;
    };
    return new Proxy(values, {
      get: (target, name) => Reflect.get(target, resolveKey(name)) as unknown,
      has: (target, name) => Reflect.has(target, resolveKey(name)),
      ownKeys: (target) => {
        isListed = true;
        return Reflect.ownKeys(target);
      },
    });
  }

  function applyNames(node: Node): Node {
    const inner = mapChildren(node, applyNames);
    const asked = names.get(node);
    if (inner.kind !== 'mapping' || !asked || [...asked].every(([key, name]) => key === name)) {
      return inner;
    }
    return mapping(
      new Map(Array.from(inner.entries, ([key, child]) => [asked.get(key) ?? key, child])),
      inner,
    );
  }

  read(createProxy(tree));
  return applyNames(tree);
}

export function isBindableSchema(value: unknown): value is StandardSchema {
  return (
    typeof (value as Partial<StandardSchema> | undefined)?.['~standard']?.validate === 'function'
  );
}

function validate(schema: StandardSchema, tree: Node): StandardResult<unknown> {
  return validateAs(schema, tree, toMutableValue(tree));
}

/** Runs the schema on `value`. `tree` only tells whether a thrown error may contain a secret. */
function validateAs(schema: StandardSchema, tree: Node, value: unknown): StandardResult<unknown> {
  let result;
  try {
    result = schema['~standard'].validate(value);
  } catch (thrown) {
    failWithCause(
      tree.flags & Flag.Secret ? 'it threw' : thrown,
      'bad-schema',
      'the schema failed',
    );
  }
  if (!(result instanceof Promise)) {
    return result;
  }
  result.catch(() => undefined);
  return fail(
    'needs-async',
    '`bind` cannot wait for a schema',
    undefined,
    'give `toObject()` to its own parser',
  );
}

/** Finds the node that an issue is about or, if that is absent, its nearest ancestor. */
function findIssueNode(issue: StandardIssue, tree: Node): { node: Node; isExact: boolean } {
  let node = tree;
  for (const key of toIssuePath(issue)) {
    const child = getChild(node, key);
    if (!child) {
      return { node, isExact: false };
    }
    node = child;
  }
  return { node, isExact: true };
}

/**
 * Converts each rejected untyped string, such as "8080" from an environment variable, to the first
 * type that the schema accepts at its path.
 */
function convertUntypedStrings(
  schema: StandardSchema,
  given: Node,
  issues: readonly StandardIssue[],
): Node {
  let tree = given;
  const isAbout = (path: KeyPath) => (issue: StandardIssue) =>
    toIssuePath(issue).join('\0') === path.join('\0');
  for (const issue of issues) {
    const { node, isExact } = findIssueNode(issue, tree);
    if (
      !isExact ||
      node.kind !== 'scalar' ||
      typeof node.value !== 'string' ||
      !(node.flags & Flag.Untyped)
    ) {
      continue;
    }
    const [text, path] = [node.value, toIssuePath(issue)];
    const trials = ['float', 'bigint', 'bool', 'array', 'object', 'null'].flatMap((kind) => {
      const value = convertText(text, kind);
      if (value === undefined) {
        return [];
      }
      // A node for the value, where the string stood, and as secret as it was. `isLiteral` keeps
      // its strings from being scanned for references.
      const converted = moveNode(
        fromValue(value, node, { isLiteral: true, flags: node.flags & Flag.Secret }),
        node,
      );
      return withValue(tree, path, converted) ?? [];
    });
    // If no type passes, prefer the number: "too large" is a more useful error than "not a number".
    const fitting = trials.find((trial) => !validate(schema, trial).issues?.some(isAbout(path)));
    tree = fitting ?? (/expected number/i.test(issue.message) ? trials[0] : undefined) ?? tree;
  }
  return tree;
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

/**
 * Returns the schema's result for an absent key: its default, `undefined` if it is optional, or an
 * issue. Returns no result if the schema should validate `{}` instead, so that each of its keys
 * gets its own default or error.
 */
function validateAbsent(schema: StandardSchema, empty: Node): StandardResult<unknown> | undefined {
  const asAbsent = tryStep(ignore, () => validateAs(schema, empty, undefined));
  const asEmpty = tryStep(ignore, () => validate(schema, empty));
  if (asAbsent?.issues) {
    const wantsSection = asEmpty?.issues?.every((issue) => toIssuePath(issue).length > 0) ?? true;
    return wantsSection ? undefined : asAbsent;
  }
  const value = asAbsent?.value;
  // For `.default({})` and `.optional()`, validating `{}` is better: it fills in inner defaults.
  const isBlank =
    value === undefined ||
    (isObject(value) && value.constructor === Object && Object.keys(value).length === 0);
  return isBlank && asEmpty && !asEmpty.issues && isObject(asEmpty.value) ? asEmpty : asAbsent;
}

/** Validates the value at a path and returns the schema's output, or throws all its issues. */
export function bindSchema(
  schema: StandardSchema,
  load: Load,
  { node, path }: Pick<PathMatch, 'node' | 'path'>,
): unknown {
  // `resolve` evaluates every reference below the node. An absent key starts as an empty object.
  const values = node ? load.resolve(node, path) : mapping(new Map(), load.pipeline.run.target.at);
  const absent = node ? undefined : validateAbsent(schema, values);
  if (absent?.issues) {
    fail('missing-key', `${describePath(path)} is missing: ${absent.issues[0]?.message}`);
  }
  if (absent) {
    return absent.value;
  }
  // This first run only learns how the schema spells its keys. The next one reports failures.
  const given = respellKeys(values, (watched) =>
    tryStep(ignore, () => validateAs(schema, values, watched)),
  );
  const first = validate(schema, given);
  const tree = first.issues ? convertUntypedStrings(schema, given, first.issues) : given;
  const result = tree === given ? first : validate(schema, tree);
  if (!result.issues) {
    return result.value;
  }
  const toProblem = (issue: StandardIssue): Problem => {
    // `node && at`: a key that is absent altogether has no place in a file to point at.
    const { node: at, isExact } = findIssueNode(issue, tree);
    const name = describePath([...path, ...toIssuePath(issue)]);
    if (!isExact) {
      return error(
        'missing-key',
        `${name} is missing: ${maskIssueMessage(issue.message, at)}`,
        node && at,
      );
    }
    return error(
      'bad-value',
      `${name} is not valid: ${maskIssueMessage(issue.message, at)}`,
      node && at,
    );
  };
  throw new Failure(result.issues.map(toProblem));
}
