import { test } from 'node:test';
import { compareWithFreshGen } from '../../../support/fresh-gen.js';

const SCHEMAS = {
  'a type': {
    schema: `import type { Region } from './region';\nexport interface Config { region: Region }`,
    write: (name) => `export type Region = '${name}' | 'east';`,
  },
  'a Zod validator': {
    schema: `import { z } from 'zod';\nimport { regions } from './region';
      export const Config = z.object({ region: z.enum(regions) });`,
    write: (name) => `export const regions = ['${name}', 'east'] as const;`,
  },
};

for (const [kind, { schema, write }] of Object.entries(SCHEMAS)) {
  test(`a watch and a repeated gen follow what ${kind} imports, and what shadows that`, (t) =>
    compareWithFreshGen(t, {
      target: { schema: 'schema.ts#Config' },
      ingredients: ['a.yml'],
      packages: ['zod'],
      files: { 'a.yml': 'region: north', 'schema.ts': schema, 'region/index.ts': write('north') },
      edits: [
        () => [{ 'region/index.ts': write('south') }, { 'region/index.ts': write('north') }],
        () => [{ 'region.ts': write('south') }, { 'region.ts': null }],
      ],
    }));
}
