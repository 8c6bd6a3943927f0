// Encrypts cache entries. The cache must hold no readable secret, but what is derived from a source
// file may hold one, such as a default in a schema. So it is encrypted with that file's text as the
// key: whoever can decrypt it has the secret already.
import { loadPackage } from '../modules/load-package.js';

type Crypto = typeof import('node:crypto');

const CIPHER = 'aes-256-gcm';
const [NONCE_BYTES, TAG_BYTES] = [12, 16];

function deriveKey(crypto: Crypto, original: string): Buffer {
  return crypto.createHash('sha256').update(original).digest();
}

/** `original` is the text that `data` was derived from. Gives nonce, tag and body, in Base64. */
export function encryptForCache(data: Uint8Array | string, original: string): string {
  const crypto = loadPackage<Crypto>('node:crypto');
  const nonce = crypto.randomBytes(NONCE_BYTES);
  const cipher = crypto.createCipheriv(CIPHER, deriveKey(crypto, original), nonce);
  const body = Buffer.concat([cipher.update(data), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64');
}

/** The decrypted data, or `undefined` if `original` is not the text that it was encrypted with. */
export function decryptFromCache(concealed: string, original: string): Buffer | undefined {
  const crypto = loadPackage<Crypto>('node:crypto');
  const bytes = Buffer.from(concealed, 'base64');
  const bodyStart = NONCE_BYTES + TAG_BYTES;
  try {
    const key = deriveKey(crypto, original);
    const cipher = crypto.createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES));
    cipher.setAuthTag(bytes.subarray(NONCE_BYTES, bodyStart));
    return Buffer.concat([cipher.update(bytes.subarray(bodyStart)), cipher.final()]);
  } catch {
    return undefined;
  }
}
