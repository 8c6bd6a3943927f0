// What the remote sources (HTTP, S3, Key Vault) share: a time-out, retries, a limit on the size of
// a reply, and decompression. The requests themselves are made by those sources.
import { fail } from '../../diagnostics/problem.js';
import type { Place } from '../../diagnostics/source.js';
import { type Limits, failOverLimit } from '../../tree/limits.js';
import { getErrorCode } from '../files/files.js';

/** Reads a reply's body, and fails as soon as it passes the size limit. */
export async function collectBody(
  body: AsyncIterable<Uint8Array>,
  limits: Limits,
  at: Place,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > limits.fileSize) {
      failOverLimit('fileSize', limits, at);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/**
 * A failure that may pass, such as a dropped connection or a 503. `withRetries` tries again after
 * it.
 */
export class RetryableError extends Error {
  /** How long the server asked us to wait, in milliseconds. */
  readonly pause: number | undefined;

  constructor(reason: string, retryAfter?: string | null) {
    super(reason);
    const text = retryAfter?.trim() ?? '';
    const pause = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
    this.pause = Number.isNaN(pause) ? undefined : Math.max(0, pause);
  }
}

/** Whether an HTTP status is worth a retry. */
export function isRetryableStatus(status: number): boolean {
  return status === 408 || status === 429 || status >= 500;
}

/**
 * One remote thing to read. `name` is safe to print, and `timeout`, in milliseconds, covers all
 * tries together.
 */
interface RemoteRequest {
  readonly name: string;
  readonly timeout: number;
  readonly at: Place;
}

const LONGEST_TIMER = 2 ** 31 - 1;

/**
 * Fails at the time-out, even if `work` ignores the abort signal. The signal also fires when `work`
 * ends.
 */
export async function withTimeout<T>(
  { name, timeout, at }: RemoteRequest,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  // Each try and each redirect listens to it.
  process.getBuiltinModule('node:events').setMaxListeners(0, controller.signal);
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise(
    (resolve) => (timer = setTimeout(resolve, Math.min(timeout, LONGEST_TIMER))),
  ).then(() =>
    fail(
      'remote',
      `${name} timed out after ${timeout} ms`,
      at,
      'if it is only slow, raise `timeout` on the ingredient',
    ),
  );
  try {
    return await Promise.race([work(controller.signal), expiry]);
  } finally {
    clearTimeout(timer);
    controller.abort();
  }
}

const MOST_TRIES = 4;
const FIRST_PAUSE = 100;

/** Tries again after each `RetryableError`, a few times, within the time-out. */
export function withRetries<T>(
  request: RemoteRequest,
  once: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const { name, timeout, at } = request;
  const deadline = Date.now() + timeout;
  return withTimeout(request, async (signal) => {
    for (let tries = 1; ; tries++) {
      try {
        return await once(signal);
      } catch (thrown) {
        if (!(thrown instanceof RetryableError) || signal.aborted) {
          throw thrown;
        }
        const message = `${name} cannot be read: ${thrown.message}`;
        if (tries === MOST_TRIES) {
          fail('remote', `${message} (tried ${tries} times)`, at);
        }
        const pause = thrown.pause ?? FIRST_PAUSE * 2 ** (tries - 1);
        if (Date.now() + pause >= deadline) {
          const hint = `the next try was due in ${pause} ms, which is past the ingredient's \`timeout\``;
          fail('remote', message, at, hint);
        }
        await new Promise((resolve) => setTimeout(resolve, pause));
      }
    }
  });
}

/** For `Accept-Encoding`. */
export const KNOWN_ENCODINGS = 'gzip, deflate, br';

const GZIP_START = 0x1f;
/** The low half of a zlib stream's first byte. Some servers send `deflate` without that header. */
const ZLIB_METHOD = 8;

function decodeOnce(bytes: Uint8Array, encoding: string, maxOutputLength: number): Uint8Array {
  const zlib = process.getBuiltinModule('node:zlib');
  const options = { maxOutputLength };
  const [first] = bytes;
  switch (encoding) {
    case 'gzip':
    case 'x-gzip':
      // An upload tool may label a file that it did not compress. No text starts as gzip does.
      return first === undefined || first === GZIP_START ? zlib.gunzipSync(bytes, options) : bytes;
    case 'deflate':
      return (first ?? 0) % 16 === ZLIB_METHOD
        ? zlib.inflateSync(bytes, options)
        : zlib.inflateRawSync(bytes, options);
    case 'br':
      return zlib.brotliDecompressSync(bytes, options);
    default:
      // `identity`, `aws-chunked`, or a charset in the wrong header. Binary bytes fail as text
      // later.
      return bytes;
  }
}

/**
 * Decodes a reply by its `Content-Encoding`. Truncated data is a `RetryableError`, never a shorter
 * file.
 */
export function decompressBody(
  bytes: Uint8Array,
  contentEncoding: string | undefined,
  limits: Limits,
  at: Place,
): Uint8Array {
  const encodings = (contentEncoding ?? '').toLowerCase().match(/[^\s,]+/g) ?? [];
  const most = Math.min(limits.fileSize, 2 ** 31 - 1);
  try {
    return encodings.reduceRight((rest, encoding) => decodeOnce(rest, encoding, most), bytes);
  } catch (thrown) {
    if (getErrorCode(thrown) === 'ERR_BUFFER_TOO_LARGE') {
      failOverLimit('fileSize', limits, at);
    }
    throw new RetryableError(`its ${encodings.join(', ')} data is cut short or damaged`);
  }
}
