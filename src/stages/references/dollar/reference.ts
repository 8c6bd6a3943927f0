// Finds the value of one `${name}` or `${name:-fallback}` in `scope`, the mixed tree of one variant
// (such as `env=prod`). The name is a key path, or has a prefix such as `env:`. In a `.env` file it
// may also be another variable's name.
//
// `node` is the string that holds the reference. `reference.written` is the whole `${…}`, and
// `reference.name` the name's pieces: text and nested references. `name` is those pieces evaluated
// and joined. `scope.open` evaluates a node, but not its children.
import { fail, warning } from '../../../base/diagnostics/problem.js';
import type { Host } from '../../../base/host/host.js';
import { Flag, type Node, type Scalar, type EvaluationScope } from '../../../base/tree/node.js';
import { toLooseKey, parsePath, splitKey } from '../../../base/tree/path.js';
import { getChild, isNamedByDotenv, listChildKeys, findNode } from '../../../base/tree/walk.js';
import type { FormContext } from '../language.js';
import { type Lookup, parseLookup } from '../lookup.js';
import type { DollarReference } from './parse.js';

const PREFIX = /^\s*(param|env|file):/;
const VARIABLE = /^[A-Z_][A-Z\d_]*$/;

/**
 * Whether a name means a key, ignoring case, `_` and `-`. If a `.env` file first set the key, only
 * case is ignored: there `USER_NAME` is not `USERNAME`.
 */
function isSpellingOf(name: string, key: string, parent: Node | undefined): boolean {
  if (key.toLowerCase() === name.toLowerCase()) {
    return true;
  }
  return toLooseKey(key) === toLooseKey(name) && !isNamedByDotenv(getChild(parent, key));
}

/**
 * Finds a key by a variable's name. `${DB__MAX_POOL}` in a `.env` file must still work after mixing
 * has turned that name into `db.maxPool`.
 */
function findAsVariable(name: string, scope: EvaluationScope): Node | undefined {
  const path: string[] = [];
  let parent: Node | undefined = scope.root();
  for (const step of splitKey(name, /__/)) {
    const child: Node | undefined = path.length > 0 ? findNode(parent, path.slice(-1)) : parent;
    parent = child && scope.open(child);
    const keys = parent?.kind === 'mapping' ? [...parent.entries.keys()] : [];
    path.push(
      keys.includes(step) ? step : (keys.find((key) => isSpellingOf(step, key, parent)) ?? step),
    );
  }
  return scope.find(path);
}

/** What to write instead, for those who come with the habits of a shell or of Spring. */
function suggestSyntax(name: string, { written }: DollarReference, node: Scalar): string {
  const colon = PREFIX.test(name) ? -1 : name.indexOf(':');
  if (/:[?+=]/.test(name)) {
    return `for the forms of a shell, read this file as \`{ dotenv: …, as: shell }\`; to keep the text, write \`\\${written}\``;
  }
  const key = colon < 0 ? name : name.slice(0, colon);
  const meant = `\${${VARIABLE.test(key) ? 'env:' : ''}${key}${colon < 0 ? '' : `:-${name.slice(colon + 1)}`}}`;
  const habit = colon >= 0 ? 'a fallback' : VARIABLE.test(key) && 'a variable';
  const other = habit ? `for ${habit}, write \`${meant}\`; ` : '';
  const otherwise =
    node.source.format === 'env' ? 'put the value in single quotes' : 'set `references: false`';
  return `${other}to keep the text, write \`\\${written}\` or ${otherwise}`;
}

/**
 * A lookup's `find` gives `undefined` if there is no value. Its `get` fails then, with `keep` as a
 * hint on escaping the text.
 */
function createLookup(name: string, reference: DollarReference, node: Scalar, host: Host): Lookup {
  const [first] = reference.name;
  // A prefix such as `env:` counts only if it is written in the file. If a nested reference
  // produced it, it is part of a key, so that a value cannot choose to read the environment.
  const isKey = PREFIX.test(name) && !(typeof first === 'string' && PREFIX.test(first));
  const path = isKey ? parsePath(name) : undefined;
  if (path) {
    return { find: (scope) => scope.find(path), get: (scope, keep) => scope.get(path, node, keep) };
  }
  const lookup = isKey ? undefined : parseLookup(name, node, host);
  const hint = `write a path, such as \`\${a.b}\`; to keep the text, write \`\\${reference.written}\``;
  return lookup ?? fail('bad-reference', `\`${reference.written}\` names no key`, node, hint);
}

/**
 * As in a shell, an empty value counts as none. One that a variable may set when the program starts
 * (`Flag.Startup`) cannot be judged yet.
 */
function isEmpty(node: Node): boolean {
  return node.kind === 'scalar' && (node.value ?? '') === '' && !(node.flags & Flag.Startup);
}

/** If a name refers to the very key that holds the reference, returns that key's node. */
function findSelfReference(name: string, node: Scalar, scope: EvaluationScope): Node | undefined {
  const isOwn = (value: Node | undefined): boolean =>
    value?.source === node.source && value.start === node.start && node.start >= 0;
  const paths = [parsePath(name) ?? [name], splitKey(name, /__/)];
  const inAnySpelling = (parent: Node | undefined, step: string): Node | undefined => {
    const key = listChildKeys(parent).find((each) => isSpellingOf(step, each, parent));
    return getChild(parent, step) ?? getChild(parent, key ?? step);
  };
  const child = node.source.format === 'env' ? inAnySpelling : getChild;
  return paths.map((path) => findNode(scope.root(), path, child)).find(isOwn);
}

/** The value that a reference names, or undefined if its fallback applies. */
export function followDollarReference(
  name: string,
  reference: DollarReference,
  { node, language: { host }, scope }: FormContext,
): Node | undefined {
  const lookup = createLookup(name, reference, node, host);
  const isDotenv = node.source.format === 'env' && !PREFIX.test(name);
  // In `MODE=${MODE:-quiet}`, as in a shell, the name means the value that the key had in an
  // earlier file, which is `overridden`.
  const own = reference.fallback && findSelfReference(name, node, scope);
  const found = own
    ? own.overridden && scope.open(own.overridden)
    : (lookup.find(scope) ?? (isDotenv ? findAsVariable(name, scope) : undefined));
  if (!reference.fallback) {
    return found ?? lookup.get(scope, suggestSyntax(name, reference, node));
  }
  // An untrusted (remote) file must not learn which variables are set.
  if (!found && isDotenv && node.source.trusted && typeof host.env[name] === 'string') {
    const message = `\`${name}\` has no value in the files, so the fallback is used, though a variable of that name is set`;
    scope.report(
      warning(
        'other-syntax',
        message,
        node,
        `to read the environment variable, write \`\${env:${name}:-…}\``,
      ),
    );
  }
  return found && !isEmpty(found) ? found : undefined;
}
