import { fail, Failure, mapAll, warning } from '../../../base/diagnostics/problem.js';
import { type Place, Source, toWholePlace } from '../../../base/diagnostics/source.js';
import { findFiles } from '../../../base/host/files/glob.js';
import { isUrl } from '../../../base/host/locations.js';
import { type ProgramOutcome, runProgram } from '../../../base/host/processes/run-program.js';
import { readSettingText } from '../../../base/options/fields.js';
import { readSopsType } from '../../../base/secrets/ciphertext.js';
import { findVariableName, hideInExcerpts, markSecret } from '../../../base/secrets/mark-secret.js';
import { deferredNode, literal } from '../../../base/tree/build.js';
import { describePath } from '../../../base/tree/describe.js';
import { getChild, mapChildren, toLiteralTree } from '../../../base/tree/walk.js';
import { Flag, type Node, type Scalar } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import type { TypeKind, Type } from '../../../base/types/type.js';
import { MAY_BE_ABSENT } from '../file.js';
import type { Document, Layer, SourceContext, SourceKind } from '../source.js';

// The `sops` source: a file that SOPS has encrypted. Its keys are readable without decrypting, so
// each encrypted value becomes a secret start-up key: one that is never written to the output, and
// is read from a variable when the program starts. A build never decrypts. The commands `bake` and
// `run` call the `sops` program, and only if a key's variable is not set. SOPS keeps its metadata
// in the object `sops`, or in a dotenv file under names that start with `sops_`.

const isDotenv = (tree: Node): boolean => tree.source.format === 'env';

function readSopsSetting(tree: Node, name: string): string | undefined {
  const node = isDotenv(tree)
    ? getChild(tree, `sops_${name}`)
    : getChild(getChild(tree, 'sops'), name);
  return node?.kind === 'scalar' && node.value ? String(node.value) : undefined;
}

export function hasMetadata(tree: Node): boolean {
  return readSopsSetting(tree, 'mac') !== undefined;
}

function withoutMetadata(tree: Node): Node {
  const isOurs = (key: string): boolean =>
    isDotenv(tree) ? key.startsWith('sops_') : key === 'sops';
  return mapChildren(tree, (child, key) => (isOurs(key) ? undefined : child));
}

/**
 * Converts a Go pattern, with its inline `(?i)` flag. Returns `undefined` if JavaScript cannot
 * parse it.
 */
function parseGoPattern(text: string): RegExp | undefined {
  try {
    return new RegExp(text.replace(/^\(\?i\)/, ''), text.startsWith('(?i)') ? 'i' : '');
  } catch {
    return undefined;
  }
}

/**
 * Whether the file's own rules allow the value under these keys to be unencrypted. If in doubt,
 * they do.
 */
function mayBeClear(tree: Node, keys: KeyPath): boolean {
  const setting = (name: string): string | undefined => readSopsSetting(tree, name);
  const suffix = setting('encrypted_suffix');
  const only = setting('encrypted_regex');
  const except = setting('unencrypted_regex');
  if (suffix !== undefined) {
    return !keys.some((key) => key.endsWith(suffix));
  }
  if (only !== undefined) {
    return !keys.some((key) => parseGoPattern(only)?.test(key));
  }
  if (except !== undefined) {
    return keys.some((key) => parseGoPattern(except)?.test(key) ?? true);
  }
  if (setting('encrypted_comment_regex') ?? setting('unencrypted_comment_regex')) {
    return true;
  }
  return keys.some((key) => key.endsWith(setting('unencrypted_suffix') ?? '_unencrypted'));
}

/** In milliseconds. A key service may ask for a sign-in first. */
const TIMEOUT = 60_000;

/**
 * For each of our formats: SOPS's name for it, and the output to ask for. JSON returns dotenv
 * values exactly.
 */
const SOPS_FORMATS = new Map([
  ['yaml', { input: 'yaml', output: 'yaml' }],
  ['json', { input: 'json', output: 'json' }],
  ['env', { input: 'dotenv', output: 'json' }],
]);

const CHANGED = {
  reason: 'it was changed without sops, and fails the integrity check',
  hint: 'restore it from version control, and edit it with `sops edit`',
};
const NO_KEY = {
  reason: 'none of its keys is at hand',
  hint: "give sops a key, as in SOPS_AGE_KEY_FILE, or set the secrets' own variables",
};
/**
 * Reasons by the exit status of sops. Its own messages are hidden, since one quotes the value that
 * failed.
 */
const REASONS = new Map([
  [24, CHANGED],
  [25, CHANGED],
  [51, CHANGED],
  [52, CHANGED],
  [128, NO_KEY],
]);

function failDecryption(
  outcome: Exclude<ProgramOutcome, { output: string }>,
  name: string,
  at: Place,
): never {
  const other = {
    reason: `sops ${outcome.failure}`,
    hint: outcome.neverStarted
      ? 'install sops, from https://getsops.io'
      : `\`sops decrypt ${name}\` tells why`,
  };
  const { reason, hint } = REASONS.get(outcome.status ?? 0) ?? other;
  return fail('bad-source', `${name} cannot be decrypted: ${reason}`, at, hint);
}

/**
 * Has the `sops` program decrypt a file, which also checks its integrity. Nothing is written to the
 * disk.
 */
function decryptFile(file: Source, at: Place, context: SourceContext): readonly Document[] {
  const { host } = context;
  const { input = 'yaml', output = 'yaml' } = SOPS_FORMATS.get(file.format ?? '') ?? {};
  const types = ['--input-type', input, '--output-type', output];
  host.inputs.add({ kind: 'unrepeatable', what: `the key of ${file.name}` });
  host.debug(`decrypt ${file.name}`);
  const outcome = runProgram(['sops', '--decrypt', ...types, file.location ?? ''], TIMEOUT, host);
  if ('failure' in outcome) {
    failDecryption(outcome, file.name, at);
  }
  const source = new Source(`${file.name}, decrypted`, outcome.output, { secret: true });
  return context.parse(source, at, { format: output });
}

const KINDS = new Map<string | undefined, TypeKind>([
  ['int', 'int'],
  ['float', 'float'],
  ['bool', 'bool'],
]);

/** An integer of so many characters may be past what a number holds exactly. */
const LONG_INTEGER = 16;

/**
 * The type that SOPS records for a value. Ciphertext is as long as its value, so a long integer
 * shows without decrypting.
 */
function findType(node: Scalar): Type | undefined {
  const kind = KINDS.get(readSopsType(node));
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
  // A `#` with no space beside it is part of a password, as it is for `sops exec-env`.
  const unquoted = text.replace(/(?:[ \t]#|^#[ \t]).*\s*$/, '').trim();
  const value = QUOTED.exec(text)?.[2] ?? unquoted.replace(/^(["'`])([^]*)\1$/, '$2');
  return literal(value, line, Flag.Untyped);
}

/**
 * A secret start-up key in the place of an encrypted value. `keys` lead to it in the decrypted
 * tree.
 */
function createSecretKey(node: Scalar, keys: KeyPath, decrypted: () => Node | undefined): Node {
  const type = findType(node);
  const evaluate = (): Node => {
    const isDotenv = node.source.format === 'env';
    const value =
      (isDotenv ? findDotenvValue(decrypted(), keys.join()) : keys.reduce(getChild, decrypted())) ??
      fail('bad-source', `sops gave no value for ${describePath(keys)}`, node);
    // SOPS prints a large float as a whole number.
    if (type?.kind === 'float' && value.kind === 'scalar' && typeof value.value === 'bigint') {
      return markSecret(literal(Number(value.value), value));
    }
    return markSecret(isDotenv ? value : toLiteralTree(value));
  };
  // A deferred node is evaluated only if its value is asked for, so nothing is decrypted here. The
  // `startup` field makes the key a start-up key, with `fallback` for when its variable is unset.
  // `'text'` promises a scalar, and `'value'` is a node that is mixed as a whole.
  const fallback = deferredNode('sops', evaluate, node, 'text', Flag.Secret);
  const startup = { secret: true, fallback, ...(type && { type }) };
  // Masks the value in the source lines that errors quote.
  hideInExcerpts(node);
  return { ...deferredNode('sops', evaluate, node, 'value', Flag.Startup | Flag.Secret), startup };
}

/** The file's tree without its metadata, and with a secret key for each encrypted value. */
function declareSecrets(
  root: Node,
  decrypted: () => Node | undefined,
  { report }: SourceContext,
): Node {
  const visit = (given: Node, path: KeyPath): Node => {
    // In a list, a comment is encrypted as an item of its own.
    const node = mapChildren(given, (child) =>
      readSopsType(child) === 'comment' ? undefined : child,
    );
    if (node.kind !== 'scalar') {
      return mapChildren(node, (child, key) => visit(child, [...path, key]));
    }
    // In a dotenv file, SOPS knows a value by its line's flat name (`A__B`), not by the nested
    // path.
    const name = findVariableName(node);
    const keys = name === undefined ? path : [name];
    if (readSopsType(node) === undefined) {
      if (node.value === null || node.value === '' || mayBeClear(root, keys)) {
        return node;
      }
      const message = `${describePath(path)} is not encrypted, though the rules of its file say that it must be`;
      report(warning('bad-source', message, node, 'remove it, and add it with `sops edit`'));
    }
    return createSecretKey(node, keys, decrypted);
  };
  return visit(withoutMetadata(root), []);
}

function toLayers(documents: readonly Document[], at: Place, context: SourceContext): Layer[] {
  const file = documents[0]?.tree.source;
  if (!file) {
    return [];
  }
  const places = [at, toWholePlace(file)];
  if (!SOPS_FORMATS.has(file.format ?? '')) {
    fail('bad-source', '`sops` reads YAML, JSON and dotenv files', places, 'give its `format`');
  }
  if (!documents.every(({ tree }) => hasMetadata(tree))) {
    const hint = `encrypt it with \`sops encrypt --in-place ${file.name}\``;
    fail('bad-source', `${file.name} is not encrypted by SOPS`, places, hint);
  }
  const decrypted = once(() => decryptFile(file, at, context));
  return documents.map((document, i) => ({
    ...document,
    tree: declareSecrets(document.tree, () => decrypted()[i]?.tree, context),
    // A name such as `DB_PASSWORD` stands for the key that has this variable.
    namesVariables: true,
  }));
}

export const sops: SourceKind = {
  read({ value: at, glob, optional }, context) {
    const { host } = context;
    const written = readSettingText(at, '`sops`');
    const location = host.locate(written, at);
    if (isUrl(location)) {
      fail('bad-source', '`sops` reads a local file', at);
    }
    const paths = glob ? findFiles(host, glob, at) : [location];
    if (paths.length === 0 && !optional) {
      fail('missing-file', `no file matches \`${written}\``, at, MAY_BE_ABSENT);
    }
    return mapAll(paths, (path) => {
      // Read it as a secret, so that no excerpt shows a file that someone forgot to encrypt.
      const documents = context.readFile(path, at, { secret: true });
      if (!documents && !optional) {
        host.missing(path, at, MAY_BE_ABSENT);
      }
      return toLayers(documents ?? [], at, context);
    }).flat();
  },
};
