// Converts between a file's bytes and its text. The encoding comes from a byte-order mark, from the
// user's `encoding` option, or from a guess, in that order. Encoding is for edits, which save a
// file in the encoding that it had.
import { isUtf8 } from 'node:buffer';
import { fail } from '../../diagnostics/problem.js';
import { toNamedPlace, type Place, Source } from '../../diagnostics/source.js';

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

const toBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/**
 * Guesses the Unicode encoding of a file with no byte-order mark. Every format's punctuation is
 * ASCII, so the position of the zero bytes shows the width and the byte order.
 */
function guessEncoding(bytes: Uint8Array): string {
  const sample = toBuffer(bytes).subarray(0, 4096);
  if (!sample.includes(0)) {
    return 'utf-8';
  }
  // The fraction of the `width`-byte units that pass a test.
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
  // Punctuation well before the first zero means UTF-8 with a stray zero, or with UTF-16 appended.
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
    return `utf-${width}${order ?? (guessEncoding(bytes).endsWith('be') ? 'be' : 'le')}`;
  }
  for (const label of [given, given.replaceAll('_', '-'), plain]) {
    try {
      return new TextDecoder(label).encoding;
    } catch {
      // Another spelling may be known.
    }
  }
  const hint = 'use a name such as `utf-8`, `utf-16le`, `windows-1252` or `shift_jis`';
  return fail('encoding', `there is no encoding \`${given}\``, toNamedPlace(file), hint);
}

/**
 * A file's encoding: by its mark, else the one that is `given`, else the form of Unicode that its
 * bytes show.
 */
export function detectEncoding(bytes: Uint8Array, file: string, given?: string): Encoding {
  const name = given === undefined ? undefined : standardName(given, bytes, file);
  const marked = MARKS.find(([, mark]) => mark.every((byte, i) => bytes[i] === byte));
  return { name: marked?.[0] ?? name ?? guessEncoding(bytes), mark: marked !== undefined };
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

/** For invalid bytes, throws if `fatal`, and otherwise gives U+FFFD. */
function decodeAs(bytes: Uint8Array, name: string, fatal: boolean): string {
  if (name.startsWith('utf-32')) {
    return fromUtf32(toBuffer(bytes), name.endsWith('le'), fatal);
  }
  const decoder = new TextDecoder(name, { fatal });
  // Some releases of Node read windows-1252 as Latin-1, unless they stream.
  return name === 'utf-8'
    ? decoder.decode(bytes)
    : decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** The place of a character's first occurrence. It gets no excerpt, which might hold a secret. */
function locateCharacter(file: string, text: string, character: string): Place {
  const start = text.indexOf(character);
  return { source: new Source(file, text, { secret: true }), start, end: start + 1 };
}

/**
 * Decodes a file. The text has no byte-order mark, and keeps its line ends. `file` is for errors.
 */
export function decodeText(bytes: Uint8Array, file: string, encoding?: string): string {
  const { name } = detectEncoding(bytes, file, encoding);
  let text: string;
  try {
    text = decodeAs(bytes, name, true);
  } catch {
    const hint =
      'save it as UTF-8, or name its encoding on the ingredient, as in `encoding: windows-1252`';
    const at = locateCharacter(file, decodeAs(bytes, name, false), '\ufffd');
    fail('encoding', `${file} is not ${name.toUpperCase()} text`, at, hint);
  }
  if (text.includes('\0')) {
    const hint =
      'save it as UTF-8; it may be a binary file, or have lines that were added in another encoding';
    const at = locateCharacter(file, text, '\0');
    fail('encoding', `${file} holds a zero byte, so it is not text in one encoding`, at, hint);
  }
  return text.replace(/^\ufeff+/, '');
}

/**
 * Maps each character of a legacy encoding to its bytes. Node can only decode such encodings, so
 * this decodes every byte and every pair of bytes.
 */
function buildByteTable(name: string): Map<string, number[]> {
  const table = new Map<string, number[]>();
  const addCharacter = (bytes: number[]): boolean => {
    const char = decodeAs(Uint8Array.from(bytes), name, false);
    const isWhole = [...char].length === 1 && char !== '\ufffd';
    if (isWhole && !table.has(char)) {
      table.set(char, bytes);
    }
    return isWhole;
  };
  const bytes = Array.from({ length: 256 }, (_, byte) => byte);
  for (const lead of bytes.filter((byte) => !addCharacter([byte]))) {
    bytes.slice(0x40).forEach((next) => addCharacter([lead, next]));
  }
  return table;
}

function toUtf32(text: string): Buffer {
  const chars = [...text];
  const bytes = Buffer.alloc(chars.length * 4);
  chars.forEach((char, i) => bytes.writeUInt32LE(char.codePointAt(0) ?? 0, i * 4));
  return bytes;
}

/** The reverse of `decodeText`. Fails for a character that the encoding lacks. */
export function encodeFileText(text: string, { name, mark }: Encoding, file: string): Uint8Array {
  const whole = mark ? `\ufeff${text}` : text;
  switch (name) {
    case 'utf-8':
      return Buffer.from(whole);
    case 'utf-16le':
      return Buffer.from(whole, 'utf16le');
    case 'utf-16be':
      return Buffer.from(whole, 'utf16le').swap16();
    case 'utf-32le':
      return toUtf32(whole);
    case 'utf-32be':
      return toUtf32(whole).swap32();
  }
  const table = buildByteTable(name);
  const failUnencodable = (): never =>
    fail(
      'encoding',
      `the text has a character that ${name} cannot hold`,
      toNamedPlace(file),
      'save the file as UTF-8',
    );
  return Uint8Array.from([...text].flatMap((char) => table.get(char) ?? failUnencodable()));
}
