// Random sites: `.env` files before and after `init`, what git ignores, and variables.
import fc from 'fast-check';
import { someOf } from './support.js';

/** `VITE_` or `NEXT_PUBLIC_` comes before these. */
const PUBLIC = ['API', 'TITLE', 'REGION'];

export const listPublicNames = (prefix) => PUBLIC.map((name) => prefix + name);

/** Each value names its file, so that a wrong one shows where it came from. */
function arbitraryFile(file, prefix) {
  const value = fc.constantFrom(
    file,
    `"${file} a"`,
    `'${file}#b' # c`,
    `${file}/\${HOST:-none}`,
    '',
  );
  const lines = fc.tuple(
    someOf(['HOST'], fc.constant(`host${file}`)),
    someOf(listPublicNames(prefix), value),
    fc.constantFrom({}, {}, {}, { NODE_ENV: 'development' }, { NODE_ENV: 'production' }),
  );
  return lines.map((parts) =>
    parts
      .flatMap(Object.entries)
      .map(([name, text]) => `${name}=${text}\n`)
      .join(''),
  );
}

/** `files` are there for `init`, and `later` are added or changed after it. */
export function arbitrarySite(prefix, modes) {
  const names = ['.env', ...modes.map((mode) => `.env.${mode}`)].flatMap((name) => [
    name,
    `${name}.local`,
  ]);
  const some = (maxLength) =>
    fc
      .subarray(names, { minLength: 1, maxLength })
      .chain((chosen) =>
        fc.tuple(...chosen.map((name) => arbitraryFile(name, prefix).map((text) => [name, text]))),
      )
      .map(Object.fromEntries);
  return fc.record({
    files: some(5),
    later: some(3),
    ignored: fc.constantFrom(
      '*.local\n',
      '*.local\n',
      '*.local\n.env\n',
      '*.local\n.env.development\n',
    ),
    variables: fc
      .subarray(['HOST', ...listPublicNames(prefix)], { maxLength: 2 })
      .chain((given) => someOf(given, fc.constantFrom('given', ''))),
  });
}
