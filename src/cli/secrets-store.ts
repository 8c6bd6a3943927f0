// Reads and edits a developer's secrets file, a JSON file outside the repository, for the `secrets`
// commands. Keys match whatever their case, `_` and `-`, as they do when the file is read as a
// source.
import { dirname, join } from 'node:path';
import { fail, type Report } from '../base/diagnostics/problem.js';
import { toNamedPlace, type Source } from '../base/diagnostics/source.js';
import { ensureFolder } from '../base/host/files/scratch.js';
import {
  findPackageName,
  SECRETS_FILE,
  locateSecretsFolder,
  locateSecretsFile,
} from '../base/host/files/secrets-file.js';
import { failToWrite, writeAtomically } from '../base/host/files/write-atomically.js';
import type { Host } from '../base/host/host.js';
import { markSecret } from '../base/secrets/mark-secret.js';
import { mapping } from '../base/tree/build.js';
import type { Node } from '../base/tree/node.js';
import { type KeyPath, toLooseKey, splitKey } from '../base/tree/path.js';
import { toJson, toValue } from '../base/tree/value.js';
import { getChild, iterateLeaves } from '../base/tree/walk.js';
import { builtInExtensions } from '../pipeline/plugins/extensions.js';
import { DocumentReader } from '../stages/formats/documents.js';
import { withValue } from '../tools/edit/with-value.js';

/** The names that have a secrets file. */
export function listSecretsNames(host: Host): string[] {
  const folder = locateSecretsFolder(host);
  const listNames = (scope: string): string[] => host.list(join(folder, scope)) ?? [];
  return listNames('')
    .flatMap((name) =>
      name.startsWith('@') ? listNames(name).map((inner) => `${name}/${inner}`) : [name],
    )
    .filter((name) => host.kindOf(join(folder, name, SECRETS_FILE)) === 'file');
}

/** One secrets file, as the `secrets` commands read and change it. */
export class SecretsStore {
  readonly name: string;
  readonly path: string;
  readonly #host: Host;
  readonly #report: Report;
  #tree: Node = mapping(new Map(), toNamedPlace('the secrets'));

  /** Call `load` to read the file. `name` is by default the package's name. */
  constructor(host: Host, name: string | undefined, report: Report) {
    const own = name ?? findPackageName(host);
    if (own === undefined) {
      fail('usage', 'no package.json gives a name for the secrets', undefined, 'give `--name`');
    }
    this.name = own;
    this.path = locateSecretsFile(host, own);
    this.#host = host;
    this.#report = report;
  }

  get tree(): Node {
    return this.#tree;
  }

  load(): this {
    const source = this.#host.source(this.path, undefined, { secret: true });
    if (source) {
      this.merge(source);
    }
    return this;
  }

  /**
   * Adds the values of a JSON object. A top-level key such as `db:password` is split into a path.
   */
  merge(source: Source): void {
    const documents = new DocumentReader(this.#host, builtInExtensions.formats);
    for (const { tree } of documents.parse(source, undefined, { format: 'json' }, this.#report)) {
      if (tree.kind !== 'mapping') {
        fail('not-a-mapping', `${source.name} must hold a JSON object`, tree);
      }
      for (const [[first = '', ...rest], value] of iterateLeaves(tree)) {
        this.set([...splitKey(first), ...rest], value);
      }
    }
  }

  /** A path with its keys spelt as they are stored, and the value there, if any. */
  #lookUp(path: KeyPath): { keys: KeyPath; found: Node | undefined } {
    let found: Node | undefined = this.#tree;
    const keys = path.map((name) => {
      const stored = found?.kind === 'mapping' ? [...found.entries.keys()] : [];
      const key = stored.find((other) => toLooseKey(other) === toLooseKey(name)) ?? name;
      found = getChild(found, key);
      return key;
    });
    return { keys, found };
  }

  get(path: KeyPath): Node | undefined {
    return this.#lookUp(path).found;
  }

  set(path: KeyPath, value: Node): void {
    // `markSecret` flags the value, so that it is masked wherever it is shown.
    this.#tree = withValue(this.#tree, this.#lookUp(path).keys, markSecret(value)) ?? this.#tree;
  }

  /** Removes a secret, and each parent object that this leaves empty. */
  delete(path: KeyPath): void {
    this.#tree = withValue(this.#tree, this.#lookUp(path).keys, undefined) ?? this.#tree;
    const parent = path.length > 1 ? this.get(path.slice(0, -1)) : undefined;
    if (parent?.kind === 'mapping' && parent.entries.size === 0) {
      this.delete(path.slice(0, -1));
    }
  }

  save(): void {
    try {
      ensureFolder(dirname(this.path), 0o700);
    } catch (thrown) {
      failToWrite(thrown, this.path);
    }
    // The `data` form has the real values, unmasked.
    writeAtomically(this.path, `${toJson(toValue(this.#tree, 'data'), '  ')}\n`, 0o600);
  }
}
