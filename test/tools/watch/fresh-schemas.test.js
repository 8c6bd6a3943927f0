import { test } from 'node:test';
import { compareWithFreshGen } from '../../support/fresh-gen.js';

/** A project whose `region` is held to `schema`. */
const describeProject = (schema, files) => ({
  settings: { edition: 2 },
  target: { schema },
  ingredients: ['a.yml'],
  files: { 'a.yml': 'region: north', ...files },
});

/** Takes `north` out of what a file allows, and puts it back. */
const narrowing = (name, write) => () => [{ [name]: write('south') }, { [name]: write('north') }];

test('a watch and a repeated gen follow a native schema', (t) => {
  const write = (name) => `region: { type: string, enum: [${name}, east] }`;
  return compareWithFreshGen(t, {
    ...describeProject('schema.yml', { 'schema.yml': write('north') }),
    edits: [narrowing('schema.yml', write)],
  });
});

test('they follow a file that a JSON Schema refers to', (t) => {
  const write = (name) => ({ enum: [name, 'east'] });
  const schema = { type: 'object', properties: { region: { $ref: 'region.json' } } };
  const files = { 'a.schema.json': schema, 'region.json': write('north') };
  return compareWithFreshGen(t, {
    ...describeProject('a.schema.json', files),
    edits: [narrowing('region.json', write)],
  });
});

const READINGS = {
  'at once': `(name) => readFileSync('regions.txt', 'utf8').includes(name)`,
  'through a promise': `async (name) => (await readFile('regions.txt', 'utf8')).includes(name)`,
};

for (const [how, rule] of Object.entries(READINGS)) {
  test(`they follow a file that a validator reads ${how}`, (t) => {
    const suffix = rule.startsWith('async') ? 'Async' : '';
    const schema = `import * as v from 'valibot';
      import { readFileSync } from 'node:fs';
      import { readFile } from 'node:fs/promises';
      const region = v.pipe${suffix}(v.string(), v.check${suffix}(${rule}));
      export const schema = v.object${suffix}({ region });`;
    return compareWithFreshGen(t, {
      ...describeProject('./schema.js#schema', { 'schema.js': schema, 'regions.txt': 'north' }),
      packages: ['valibot'],
      edits: [narrowing('regions.txt', (name) => name)],
    });
  });
}

test('they follow an ingredient that the validator reads too', (t) => {
  const schema = `import * as v from 'valibot';
    import { readFileSync } from 'node:fs';
    const own = readFileSync('a.yml', 'utf8');
    export const schema = v.object({ region: v.string(), own: v.optional(v.string(), own) });`;
  return compareWithFreshGen(t, {
    ...describeProject('./schema.js#schema', { 'schema.js': schema }),
    packages: ['valibot'],
    edits: [(n) => ({ 'a.yml': `region: r${n}` })],
  });
});
