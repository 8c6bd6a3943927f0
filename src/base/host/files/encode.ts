import { fail } from '../../diagnostics/problem.js';
import { named } from '../../diagnostics/source.js';
import { type Encoding, decodeAs } from './decode.js';

/** The bytes of each character of a legacy encoding. Node only decodes them, so every byte and pair is tried. */
function tableOf(name: string): Map<string, number[]> {
  const table = new Map<string, number[]>();
  const learn = (bytes: number[]): boolean => {
    const char = decodeAs(Uint8Array.from(bytes), name, false);
    const isWhole = [...char].length === 1 && char !== '\ufffd';
    if (isWhole && !table.has(char)) {
      table.set(char, bytes);
    }
    return isWhole;
  };
  const bytes = Array.from({ length: 256 }, (_, byte) => byte);
  for (const lead of bytes.filter((byte) => !learn([byte]))) {
    bytes.slice(0x40).forEach((next) => learn([lead, next]));
  }
  return table;
}

function toUtf32(text: string): Buffer {
  const chars = [...text];
  const bytes = Buffer.alloc(chars.length * 4);
  chars.forEach((char, i) => bytes.writeUInt32LE(char.codePointAt(0) ?? 0, i * 4));
  return bytes;
}

/** Text as the bytes of a file that is stored in this way: the reverse of `decode`. */
export function encode(text: string, { name, mark }: Encoding, file: string): Uint8Array {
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
  const table = tableOf(name);
  const refuse = (): never =>
    fail(
      'encoding',
      `the text has a character that ${name} cannot hold`,
      named(file),
      'save the file as UTF-8',
    );
  return Uint8Array.from([...text].flatMap((char) => table.get(char) ?? refuse()));
}
