// JSON Schema's own test suite, through `bake`. A configuration is a mapping, so each value stands
// under a key.
import fs from 'node:fs';
import { bakeSync, PrebakeError } from '../../dist/index.js';
import { Sandbox } from '../support/sandbox.js';
import { refusedBySchemas } from './differences.js';

const DRAFTS = {
  draft7: 'http://json-schema.org/draft-07/schema#',
  'draft2019-09': 'https://json-schema.org/draft/2019-09/schema',
  'draft2020-12': 'https://json-schema.org/draft/2020-12/schema',
};

/** One case for each value of the suite, named `draft/file: group: test`. */
function casesIn(path) {
  return JSON.parse(fs.readFileSync(path, 'utf8')).flatMap(({ name, schema, tests }) =>
    tests.map((one) => ({ ...one, name: `${name}: ${one.name}`, schema })),
  );
}

const box = new Sandbox({ 'recipe.yml': [{ ingredients: ['data.json'] }] });

/** How we differ from a case, if we do. */
function differenceFrom({ name, schema, data, valid }) {
  const $schema = DRAFTS[name.split('/')[0]];
  box.write({
    'schema.json': { $schema, properties: { value: { $ref: 'case.json' } } },
    'case.json': JSON.stringify(schema),
    'data.json': { value: data },
  });
  try {
    const options = { home: box.dir, schema: 'schema.json', references: false };
    bakeSync('recipe.yml', {}, options);
    return valid ? undefined : 'accepted';
  } catch (thrown) {
    if (!(thrown instanceof PrebakeError)) {
      throw thrown;
    }
    return valid ? `refused: ${thrown.diagnostics[0].message}` : undefined;
  }
}

/** Prints the result, and gives what is not as listed. */
export function runJsonSchema(path) {
  const cases = casesIn(path);
  const faults = cases.length > 0 ? [] : ['there are no cases'];
  const counts = new Map(refusedBySchemas.map((entry) => [entry, 0]));
  let passed = 0;
  for (const item of cases) {
    const difference = differenceFrom(item);
    const entry = refusedBySchemas.find(
      ({ name = /./, outcome }) => name.test(item.name) && outcome.test(difference),
    );
    if (entry) {
      counts.set(entry, counts.get(entry) + 1);
    } else if (difference) {
      faults.push(`${item.name}: ${difference}`);
    } else {
      passed++;
    }
  }
  const differing = cases.length - passed - faults.length;
  console.log(
    `json-schema: ${cases.length} cases, ${passed} pass, ${differing} differ as listed, ${faults.length} fail`,
  );
  for (const [{ reason, count }, found] of counts) {
    console.log(`  ${String(found).padStart(3)}: ${reason}`);
    if (found !== count) {
      faults.push(`${count} cases are listed, but ${found} found: ${reason}`);
    }
  }
  return faults;
}
