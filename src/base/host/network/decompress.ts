import type { Place } from '../../diagnostics/source.js';
import { type Limits, overLimit } from '../../tree/limits.js';
import { Setback } from './download.js';
import { codeOf } from '../files/files.js';

/** For `Accept-Encoding`. */
export const KNOWN_ENCODINGS = 'gzip, deflate, br';

const GZIP_START = 0x1f;
/** The low half of a zlib stream's first byte. Some servers send `deflate` without that header. */
const ZLIB_METHOD = 8;

function undo(bytes: Uint8Array, encoding: string, maxOutputLength: number): Uint8Array {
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
      // `identity`, `aws-chunked`, or a charset in the wrong header. Binary bytes fail as text later.
      return bytes;
  }
}

/** Undoes a reply's `Content-Encoding`. A stream that ends early is a `Setback`, never a shorter file. */
export function decompress(
  bytes: Uint8Array,
  contentEncoding: string | undefined,
  limits: Limits,
  at: Place,
): Uint8Array {
  const encodings = (contentEncoding ?? '').toLowerCase().match(/[^\s,]+/g) ?? [];
  const most = Math.min(limits.fileSize, 2 ** 31 - 1);
  try {
    return encodings.reduceRight((rest, encoding) => undo(rest, encoding, most), bytes);
  } catch (thrown) {
    if (codeOf(thrown) === 'ERR_BUFFER_TOO_LARGE') {
      overLimit('fileSize', limits, at);
    }
    throw new Setback(`its ${encodings.join(', ')} data is cut short or damaged`);
  }
}
