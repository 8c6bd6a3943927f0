// Turns the name in a reference into a `Lookup`, which finds its value in a `scope`: the tree and
// the parameters of one variant, such as `env=prod`. Both syntaxes, `{name}` and `${name}`, use it.
import { dirname } from 'node:path';
import { fail } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import { isUrl } from '../../base/host/locations.js';
import { getSecretFlag } from '../../base/secrets/mark-secret.js';
import { literal } from '../../base/tree/build.js';
import { Flag, type Node, type EvaluationScope, type WrittenForm } from '../../base/tree/node.js';
import { type KeyPath, parsePath } from '../../base/tree/path.js';

/** What a reference names, in either syntax. */
export interface Lookup {
  /** Set if it is a key. */
  readonly path?: KeyPath;
  /** Returns undefined if there is no such key, parameter or variable. */
  find(scope: EvaluationScope): Node | undefined;
  /**
   * Like `find`, but fails if there is no value. `keep` is a hint on how to escape the reference.
   */
  get(scope: EvaluationScope, keep: string): Node;
}

/** A lookup of something outside the tree. Its string is untyped, and so takes its key's type. */
function lookUpOutside(
  read: (scope: EvaluationScope) => string | undefined,
  at: Place,
  missing: (keep: string) => never,
  flags = (): number => 0,
): Lookup {
  const find = (scope: EvaluationScope): Node | undefined => {
    const text = read(scope);
    return text === undefined ? undefined : literal(text, at, Flag.Untyped | flags());
  };
  return { find, get: (scope, keep) => find(scope) ?? missing(keep) };
}

/** The folder of the file at a place: `dir` from the project's root, and `absDir` from anywhere. */
function findFolder(name: string, { source: { location } }: Place, host: Host): string | undefined {
  if (name !== 'dir' && name !== 'absDir') {
    return undefined;
  }
  if (location !== undefined && isUrl(location)) {
    return host.nameOf(new URL('.', location).href.replace(/\/$/, ''));
  }
  const folder = location === undefined ? host.root : dirname(location);
  if (name === 'dir') {
    return host.nameOf(folder);
  }
  // The result depends on more than files and variables, so the next `prebake gen` is not skipped.
  host.inputs.add({
    kind: 'unrepeatable',
    what: "the project's place on this machine, through `file:absDir`",
  });
  return folder;
}

/**
 * Classifies a reference by its name, for stages that do not evaluate it: `a.b` is a `key`, `env:A`
 * and `param:a` are `outside`, and anything else is a `formula`.
 */
export function classifyReference(text: string): WrittenForm {
  if (/^(env|param):./.test(text)) {
    return { kind: 'outside' };
  }
  const path = text.includes(':') ? undefined : parsePath(text);
  return path ? { kind: 'key', path } : { kind: 'formula' };
}

/**
 * Reads a key path, `param:name`, `env:NAME`, `file:dir` or `file:absDir`. Gives nothing for text
 * that is none of these.
 */
export function parseLookup(text: string, at: Place, host: Host): Lookup | undefined {
  const colon = text.indexOf(':');
  const name = text.slice(colon + 1);
  switch (colon > 0 && name !== '' && text.slice(0, colon)) {
    case 'param':
      return lookUpOutside(
        (scope) => scope.param(name),
        at,
        (keep) =>
          fail(
            'missing-parameter',
            `the parameter \`${name}\` was not given`,
            at,
            `pass \`${name}=…\`; ${keep}`,
          ),
      );
    case 'env':
      return lookUpOutside(
        () => host.variable(name, at),
        at,
        () =>
          fail(
            'missing-variable',
            `the environment variable ${name} is not set`,
            at,
            'set it, or make this a start-up key',
          ),
        // The value is secret if this variable belongs to a secret key.
        () => getSecretFlag(host, name),
      );
    case 'file':
      return lookUpOutside(
        () => findFolder(name, at, host),
        at,
        (keep) =>
          fail(
            'bad-reference',
            `there is no \`${text}\``,
            at,
            `did you mean \`file:dir\` or \`file:absDir\`? ${keep}`,
          ),
      );
  }
  const path = parsePath(text);
  return (
    path && {
      path,
      find: (scope) => scope.find(path),
      get: (scope, keep) => scope.get(path, at, keep),
    }
  );
}
