// The least that a team would write by hand: js-yaml, a deep merge and JSON out. It resolves no
// reference and checks nothing. Its argument is each parameter's values, as JSON.
import fs from 'node:fs';
import { load } from 'js-yaml';

const read = (name) => load(fs.readFileSync(`recipes/${name}.yml`, 'utf8'));
const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

function merge(lower, upper) {
  if (!isObject(lower) || !isObject(upper)) {
    return upper;
  }
  const merged = { ...lower };
  for (const [key, value] of Object.entries(upper)) {
    merged[key] = merge(lower[key], value);
  }
  return merged;
}

let variants = [{ names: [], config: read('base') }];
for (const [param, values] of Object.entries(JSON.parse(process.argv[2]))) {
  const layers = values.map((value) => [value, read(`${param}/${value}`)]);
  variants = variants.flatMap(({ names, config }) =>
    layers.map(([value, layer]) => ({ names: [...names, value], config: merge(config, layer) })),
  );
}

fs.mkdirSync('json', { recursive: true });
for (const { names, config } of variants) {
  fs.writeFileSync(`json/${names.join('.')}.json`, `${JSON.stringify(config, null, 2)}\n`);
}
