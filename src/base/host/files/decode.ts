import { isUtf8 } from 'node:buffer';
import { fail } from '../../diagnostics/problem.js';
import { named, Source } from '../../diagnostics/source.js';

/** How a file's text is stored. */
export interface Encoding {
  /** A name of the Encoding Standard, `utf-32le` or `utf-32be`. */
  readonly name: string;
  /** Whether it starts with a byte-order mark. */
  readonly mark: boolean;
}

// The mark of UTF-32LE starts with that of UTF-16LE, so it is tried first.
const MARKS = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
] as const;

const bufferOf = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Every format's punctuation is ASCII, so the zero bytes beside it tell the width and order of a text with no mark. */
function guess(bytes: Uint8Array): string {
  const sample = bufferOf(bytes).subarray(0, 4096);
  if (!sample.includes(0)) {
    return 'utf-8';
  }
  const share = (width: number, test: (offset: number) => boolean): number => {
    const units = Math.floor(sample.length / width);
    return Array.from({ length: units }, (_, i) => i * width).filter(test).length / units;
  };
  if (share(4, (i) => sample.readUInt32LE(i) <= 0x10ffff) === 1) {
    return 'utf-32le';
  }
  if (share(4, (i) => sample.readUInt32BE(i) <= 0x10ffff) === 1) {
    return 'utf-32be';
  }
  // UTF-8 with a stray zero, or with UTF-16 appended, shows itself by punctuation well before the first zero.
  const before = sample.subarray(0, sample.indexOf(0));
  if (isUtf8(before) && /[\n:=]./s.test(before.toString())) {
    return 'utf-8';
  }
  return share(2, (i) => sample[i + 1] === 0) >= share(2, (i) => sample[i] === 0)
    ? 'utf-16le'
    : 'utf-16be';
}

/** The standard name of an encoding, which may be spelt as Node or Python spell it. */
function standardName(given: string, bytes: Uint8Array, file: string): string {
  const plain = given.toLowerCase().replace(/[-_ ]|sig$|bom$/g, '');
  const [, width, order] = /^utf(16|32)(le|be)?$/.exec(plain) ?? [];
  if (width) {
    return `utf-${width}${order ?? (guess(bytes).endsWith('be') ? 'be' : 'le')}`;
  }
  for (const label of [given, given.replaceAll('_', '-'), plain]) {
    try {
      return new TextDecoder(label).encoding;
    } catch {
      // Another spelling may be known.
    }
  }
  const hint = 'use a name such as `utf-8`, `utf-16le`, `windows-1252` or `shift_jis`';
  return fail('encoding', `there is no encoding \`${given}\``, named(file), hint);
}

/** A file's encoding: by its mark, else the one that is `given`, else the form of Unicode that its bytes show. */
export function encodingOf(bytes: Uint8Array, file: string, given?: string): Encoding {
  const name = given === undefined ? undefined : standardName(given, bytes, file);
  const marked = MARKS.find(([, mark]) => mark.every((byte, i) => bytes[i] === byte));
  return { name: marked?.[0] ?? name ?? guess(bytes), mark: marked !== undefined };
}

function fromUtf32(bytes: Buffer, isLittle: boolean, fatal: boolean): string {
  const units = Buffer.alloc(bytes.length + 2);
  let length = 0;
  for (let i = 0; i < bytes.length; i += 4) {
    let code = Infinity;
    if (i + 4 <= bytes.length) {
      code = isLittle ? bytes.readUInt32LE(i) : bytes.readUInt32BE(i);
    }
    if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) {
      if (fatal) {
        throw new TypeError('not UTF-32');
      }
      code = 0xfffd;
    }
    if (code > 0xffff) {
      length += units.write(String.fromCodePoint(code), length, 'utf16le');
    } else {
      length = units.writeUInt16LE(code, length);
    }
  }
  return units.toString('utf16le', 0, length);
}

/** Throws for bytes that are not of this encoding if `fatal`, and else gives U+FFFD for them. */
export function decodeAs(bytes: Uint8Array, name: string, fatal: boolean): string {
  if (name.startsWith('utf-32')) {
    return fromUtf32(bufferOf(bytes), name.endsWith('le'), fatal);
  }
  const decoder = new TextDecoder(name, { fatal });
  // Some releases of Node read windows-1252 as Latin-1, unless they stream.
  return name === 'utf-8'
    ? decoder.decode(bytes)
    : decoder.decode(bytes, { stream: true }) + decoder.decode();
}

function refuse(file: string, text: string, bad: string, message: string, hint: string): never {
  const start = text.indexOf(bad);
  // The place has a line and a column but no excerpt, which would be garbled and might hold a secret.
  return fail(
    'encoding',
    message,
    { source: new Source(file, text, { secret: true }), start, end: start + 1 },
    hint,
  );
}

/** The one step from bytes to text, for every file that we read. The text has no mark, and keeps its line ends. */
export function decode(bytes: Uint8Array, file: string, encoding?: string): string {
  const { name } = encodingOf(bytes, file, encoding);
  let text: string;
  try {
    text = decodeAs(bytes, name, true);
  } catch {
    const hint =
      'save it as UTF-8, or name its encoding on the ingredient, as in `encoding: windows-1252`';
    refuse(
      file,
      decodeAs(bytes, name, false),
      '\ufffd',
      `${file} is not ${name.toUpperCase()} text`,
      hint,
    );
  }
  if (text.includes('\0')) {
    const hint =
      'save it as UTF-8; it may be a binary file, or have lines that were added in another encoding';
    refuse(file, text, '\0', `${file} holds a zero byte, so it is not text in one encoding`, hint);
  }
  return text.replace(/^\ufeff+/, '');
}
