// A file that SOPS has encrypted. Its keys are in the clear, so it gives what `!Mask` would: secret start-up keys.
// Their fallbacks are deferred. A build evaluates none, and `bake` and `run` decrypt when a variable is not set.
import { fail, Failure, mapAll, warning } from '../../../base/diagnostics/problem.js';
import { type Place, wholeOf } from '../../../base/diagnostics/source.js';
import { findFiles } from '../../../base/host/files/glob.js';
import { isUrl } from '../../../base/host/locations.js';
import { textOf } from '../../../base/options/fields.js';
import { sopsTypeOf } from '../../../base/secrets/ciphertext.js';
import { hideInExcerpts, markSecret } from '../../../base/secrets/mark-secret.js';
import { variableNameOf } from '../../../base/secrets/secret-variables.js';
import { deferred, literal } from '../../../base/tree/build.js';
import { describePath } from '../../../base/tree/describe.js';
import { asTyped } from '../../../base/tree/marks.js';
import { Flag, type Node, type Scalar } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { childOf, mapChildren } from '../../../base/tree/walk.js';
import type { Kind, Type } from '../../../base/types/type.js';
import { MAY_BE_ABSENT } from '../file.js';
import type { Document, Layer, SourceContext, SourceKind } from '../source.js';
import { decrypt, SOPS_FORMATS } from './decrypt.js';
import { hasMetadata, mayBeClear, withoutMetadata } from './metadata.js';

const KINDS = new Map<string | undefined, Kind>([
  ['int', 'int'],
  ['float', 'float'],
  ['bool', 'bool'],
]);

/** An integer of so many characters may be past what a number holds exactly. */
const LONG_INTEGER = 16;

/** The type that SOPS notes. Its ciphertext is as long as the value, so a long integer shows without a key. */
function findType(node: Scalar): Type | undefined {
  const kind = KINDS.get(sopsTypeOf(node));
  const [, data = ''] = /data:([^,]*)/.exec(String(node.value)) ?? [];
  const isLong = kind === 'int' && Buffer.byteLength(data, 'base64') >= LONG_INTEGER;
  return isLong ? { kind: 'union', options: [{ kind }, { kind: 'bigint' }] } : kind && { kind };
}

/** Calls `work` once, and then gives its result or its failure again. */
function once<T>(work: () => T): () => T {
  let result: T | Failure | undefined;
  return () => {
    try {
      result ??= work();
    } catch (thrown) {
      if (!(thrown instanceof Failure)) {
        throw thrown;
      }
      result = thrown;
    }
    if (result instanceof Failure) {
      throw result;
    }
    return result;
  };
}

/** A quoted value and any comment after it. A quote with a backslash before it does not end it. */
const QUOTED = /^\s*(["'`])((?:\\\1|(?!\1)[^])*)\1\s*(?:#.*\s*)?$/;

/**
 * The value of a dotenv line. SOPS cuts a line at its first `=` and keeps all the rest, so
 * `export A = "x" # why` gives the name `export A ` and the value ` "x" # why`.
 */
function findDotenvValue(lines: Node | undefined, name: string): Node | undefined {
  const isNamed = (key: string): boolean => key.trim().replace(/^export\s+/, '') === name;
  const entries = lines?.kind === 'mapping' ? [...lines.entries] : [];
  const [, line] = entries.findLast(([key]) => isNamed(key)) ?? [];
  if (line?.kind !== 'scalar') {
    return undefined;
  }
  const text = String(line.value);
  // A `#` with no space before it is part of a password, as it is for `sops exec-env`.
  const unquoted = text.replace(/[ \t]#.*\s*$/, '').trim();
  const value = QUOTED.exec(text)?.[2] ?? unquoted.replace(/^(["'`])([^]*)\1$/, '$2');
  return literal(value, line, Flag.Untyped);
}

/** A secret start-up key in the place of an encrypted value. `keys` lead to it in the decrypted tree. */
function secretKey(node: Scalar, keys: KeyPath, decrypted: () => Node | undefined): Node {
  const type = findType(node);
  const evaluate = (): Node => {
    const isDotenv = node.source.format === 'env';
    const value =
      (isDotenv ? findDotenvValue(decrypted(), keys.join()) : keys.reduce(childOf, decrypted())) ??
      fail('bad-source', `sops gave no value for ${describePath(keys)}`, node);
    // SOPS prints a large float as a whole number.
    if (type?.kind === 'float' && value.kind === 'scalar' && typeof value.value === 'bigint') {
      return markSecret(literal(Number(value.value), value));
    }
    return markSecret(isDotenv ? value : asTyped(value));
  };
  const fallback = deferred('sops', evaluate, node, 'text', Flag.Secret);
  const startup = { secret: true, fallback, ...(type && { type }) };
  hideInExcerpts(node);
  return { ...deferred('sops', evaluate, node, 'value', Flag.Startup | Flag.Secret), startup };
}

function declare(root: Node, decrypted: () => Node | undefined, { report }: SourceContext): Node {
  const visit = (given: Node, path: KeyPath): Node => {
    // In a list, a comment is encrypted as an item of its own.
    const node = mapChildren(given, (child) =>
      sopsTypeOf(child) === 'comment' ? undefined : child,
    );
    if (node.kind !== 'scalar') {
      return mapChildren(node, (child, key) => visit(child, [...path, key]));
    }
    const name = variableNameOf(node);
    const keys = name === undefined ? path : [name];
    if (sopsTypeOf(node) === undefined) {
      if (node.value === null || node.value === '' || mayBeClear(root, keys)) {
        return node;
      }
      const message = `${describePath(path)} is not encrypted, though the rules of its file say that it must be`;
      report(warning('bad-source', message, node, 'remove it, and add it with `sops edit`'));
    }
    return secretKey(node, keys, decrypted);
  };
  return visit(withoutMetadata(root), []);
}

function layersOf(documents: readonly Document[], at: Place, context: SourceContext): Layer[] {
  const file = documents[0]?.tree.source;
  if (!file) {
    return [];
  }
  const places = [at, wholeOf(file)];
  if (!SOPS_FORMATS.has(file.format ?? '')) {
    fail('bad-source', '`sops` reads YAML, JSON and dotenv files', places, 'give its `format`');
  }
  if (!documents.every(({ tree }) => hasMetadata(tree))) {
    const hint = `encrypt it with \`sops encrypt --in-place ${file.name}\``;
    fail('bad-source', `${file.name} is not encrypted by SOPS`, places, hint);
  }
  const decrypted = once(() => decrypt(file, at, context));
  return documents.map((document, i) => ({
    ...document,
    tree: declare(document.tree, () => decrypted()[i]?.tree, context),
    namesVariables: true,
  }));
}

export const sops: SourceKind = {
  read({ value: at, glob, optional }, context) {
    const { host } = context;
    const written = textOf(at, '`sops`');
    const location = host.locate(written, at);
    if (isUrl(location)) {
      fail('bad-source', '`sops` reads a local file', at);
    }
    const paths = glob ? findFiles(host, glob, at) : [location];
    if (paths.length === 0 && !optional) {
      fail('missing-file', `no file matches \`${written}\``, at, MAY_BE_ABSENT);
    }
    return mapAll(paths, (path) => {
      // As a secret, since a file that someone forgot to encrypt must not be shown.
      const documents = context.readFile(path, at, { secret: true });
      if (!documents && !optional) {
        host.missing(path, at, MAY_BE_ABSENT);
      }
      return layersOf(documents ?? [], at, context);
    }).flat();
  },
};
