// One slip at a time in the example shop: a letter, an indent, a quote, a dash or a commented line.
import fs from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { generate, PrebakeError } from 'prebake';
import { root, Sandbox } from '../../support/sandbox.js';

const spliced = (line, at, removed, added = '') =>
  line.slice(0, at) + added + line.slice(at + removed);
const offsetsOf = (line, pattern) => Array.from(line.matchAll(pattern), ({ index }) => index);

/** Each kind of slip, as all that it can make of a line. */
const KINDS = {
  letter: (line) =>
    offsetsOf(line, /\w/g).flatMap((at) => [spliced(line, at, 1), spliced(line, at, 1, 'x')]),
  indent: (line) => [` ${line}`, `  ${line}`, line.replace(/^ /, ''), line.replace(/^ {2}/, '')],
  quote: (line) => [
    ...offsetsOf(line, /'/g).map((at) => spliced(line, at, 1)),
    line.replaceAll("'", ''),
    line.replace(/: (.+)$/, ': "$1"'),
    line.replace(/: (.+)$/, ': "$1'),
  ],
  dash: (line) => [
    line.replace(/^- /, '  '),
    line.replace(/^ {2}/, '- '),
    line.replace(/^ */, '$&- '),
  ],
  comment: (line) => [line.replace(/^ */, '$&# ')],
};

const recipes = join(root, 'recipes');
const shopFiles = Object.fromEntries(
  fs
    .readdirSync(recipes, { recursive: true })
    .filter((name) => fs.statSync(join(recipes, name)).isFile())
    .map((name) => [name.replaceAll('\\', '/'), fs.readFileSync(join(recipes, name), 'utf8')]),
);

/** Every slip in the shop's recipes and values. */
export const slips = Object.entries(shopFiles)
  .filter(([file]) => file.endsWith('.yml'))
  .flatMap(([file, whole]) =>
    whole
      .split('\n')
      .flatMap((old, i) =>
        Object.entries(KINDS).flatMap(([kind, make]) =>
          [...new Set(/^\s*(#|$)/.test(old) ? [] : make(old))]
            .filter((text) => text !== old)
            .map((text) => ({ file, line: i + 1, kind, old, text })),
        ),
      ),
  );

function shapeOf(value) {
  if (Array.isArray(value)) {
    return [...new Set(value.map((item) => JSON.stringify(shapeOf(item))))];
  }
  if (value === null || typeof value !== 'object') {
    return value === null ? 'null' : typeof value;
  }
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, shapeOf(each)]));
}

/**
 * The shop in edition 2. Gives a function that makes one slip and tells what `gen` does with it.
 */
export async function openShop() {
  const params = {
    env: { values: ['dev', 'staging', 'prod'], production: 'prod' },
    region: ['eu', 'us'],
  };
  const exclude = [{ env: 'dev', region: 'us' }];
  const config = { recipe: 'recipe.yml', schema: 'schema.json5', params, exclude, emit: ['json'] };
  const box = new Sandbox({ ...shopFiles, 'prebake.yaml': { edition: 2, targets: { config } } });
  const gen = async () => {
    await generate({ cwd: box.dir, env: {} });
    return Object.values(box.snapshot('generated/config/variants')).map((text) => JSON.parse(text));
  };
  const meant = await gen();

  return async ({ file, line, text }) => {
    box.write({
      [file]: shopFiles[file]
        .split('\n')
        .with(line - 1, text)
        .join('\n'),
    });
    try {
      const values = await gen();
      return {
        isSame: isDeepStrictEqual(values, meant),
        isSameShape: isDeepStrictEqual(values.map(shapeOf), meant.map(shapeOf)),
      };
    } catch (thrown) {
      if (!(thrown instanceof PrebakeError)) {
        throw thrown;
      }
      const lines = thrown.diagnostics.flatMap(({ places }) =>
        places.filter((place) => place.file === file).map((place) => place.line),
      );
      return { error: thrown, lines };
    } finally {
      box.write({ [file]: shopFiles[file] });
    }
  };
}
