// Recognises values that SOPS or dotenvx has encrypted. They look like any other string, so without
// this they would be written to the output as if they were the real values.
import { error, fail, type Problem } from '../diagnostics/problem.js';
import { type Source, toWholePlace } from '../diagnostics/source.js';
import { Flag, type Node } from '../tree/node.js';
import { mapChildren } from '../tree/walk.js';

const SOPS_START = 'ENC[AES256_GCM,';
const SOPS_VALUE = /^ENC\[AES256_GCM,data:[^\]]*?(?:,type:(\w+))?\]$/;
/** A public key and more, in Base64: `encrypted:aes` is an ordinary word. */
const DOTENVX_VALUE = /^encrypted:[A-Za-z\d+/]{16,}={0,2}$/;

function getStringValue(node: Node): string {
  return node.kind === 'scalar' && typeof node.value === 'string' ? node.value : '';
}

/**
 * The type that SOPS records in an encrypted value (`str`, `int`, `comment`…), if the node is one.
 */
export function readSopsType(node: Node): string | undefined {
  const match = SOPS_VALUE.exec(getStringValue(node));
  return match ? (match[1] ?? 'str') : undefined;
}

/** Whether a variable's text is a value that SOPS or dotenvx has encrypted. */
export function isCiphertextValue(text: string): boolean {
  return SOPS_VALUE.test(text) || DOTENVX_VALUE.test(text);
}

function isCiphertext(node: Node): boolean {
  const isDotenvx =
    node.source.format === 'env' &&
    (DOTENVX_VALUE.test(getStringValue(node)) ||
      (getStringValue(node).startsWith('encrypted:') &&
        node.source.text.includes('DOTENV_PUBLIC_KEY')));
  return isDotenvx || readSopsType(node) !== undefined;
}

/** What SOPS writes for a file whose format it does not know: JSON with all the text in `data`. */
const SOPS_BLOB = /^\{\s*"data":\s*"ENC\[AES256_GCM,[^"]*",\s*"sops":/;

/**
 * Fails for a file that SOPS has encrypted as one value. In a JSON file, `data` may be a real key.
 */
export function refuseSopsBlob(source: Source, format: string): void {
  if (format === 'json' || !SOPS_BLOB.test(source.text)) {
    return;
  }
  const type = format === 'env' ? 'dotenv' : format;
  fail(
    'ciphertext',
    `${source.name} is encrypted by SOPS as one value, so its keys cannot be read`,
    toWholePlace(source),
    `sops did not know its format: decrypt it, and encrypt it with \`--input-type ${type} --output-type ${type}\``,
  );
}

/** The tree of a file, with its encrypted values flagged. */
export function flagCiphertext(tree: Node, { text, format }: Source): Node {
  const visit = (node: Node): Node =>
    isCiphertext(node)
      ? { ...node, flags: node.flags | Flag.Ciphertext }
      : mapChildren(node, visit);
  const mayHold = text.includes(SOPS_START) || (format === 'env' && text.includes('encrypted:'));
  return mayHold ? visit(tree) : tree;
}

/**
 * The error for an encrypted value. All values of a SOPS file get the same one, so it is shown
 * once.
 */
export function createCiphertextProblem(node: Node): Problem {
  const { source } = node;
  if (readSopsType(node) === undefined) {
    const hint = 'make its key a secret, and start the program with `dotenvx run`';
    return error(
      'ciphertext',
      'this value is encrypted by dotenvx, and is not decrypted',
      node,
      hint,
    );
  }
  const start = source.text.indexOf(SOPS_START);
  return error(
    'ciphertext',
    `${source.name} is encrypted by SOPS, so its values cannot be read as they are`,
    { source, start, end: start + SOPS_START.length },
    'list the file as `{ sops: <path> }`, which makes its keys secrets',
  );
}
