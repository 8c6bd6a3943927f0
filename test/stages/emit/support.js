import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { Sandbox } from '../../support/sandbox.js';

/** A sandbox with one target for each row, which has `files` in its own folder, `ingredients` and `target` settings. */
export function manyTargets(rows, project = {}) {
  const box = new Sandbox();
  const targets = {};
  for (const [name, { files, ingredients, target }] of Object.entries(rows)) {
    const recipe = [
      { ingredients: ingredients ?? Object.keys(files).filter((file) => /^a\./.test(file)) },
    ];
    for (const [file, text] of Object.entries({ 'recipe.yml': recipe, ...files })) {
      box.write({ [`${name}/${file}`]: text });
    }
    const schema = Object.keys(files).find((file) => file.includes('schema'));
    targets[name] = {
      recipe: `${name}/recipe.yml`,
      schema: schema && `${name}/${schema}`,
      ...target,
    };
  }
  return box.write({ 'prebake.yaml': { ...project, targets } });
}

export const importFile = (box, name) => import(pathToFileURL(box.path(name)));

export const isDeepFrozen = (value) =>
  typeof value !== 'object' ||
  value === null ||
  (Object.isFrozen(value) && Object.values(value).every(isDeepFrozen));

/** A value as YAML on one line, exactly. */
export function toYaml(value) {
  if (Array.isArray(value)) {
    return `[${value.map(toYaml).join(', ')}]`;
  }
  if (typeof value === 'string') {
    return JSON.stringify(value).replace(
      /[^ -~]/g,
      (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
  }
  if (typeof value === 'object' && value !== null) {
    const pairs = Object.entries(value).map(([key, child]) => `${toYaml(key)}: ${toYaml(child)}`);
    return `{${pairs.join(', ')}}`;
  }
  if (Object.is(value, -0)) {
    return '-0.0';
  }
  if (typeof value !== 'number') {
    return String(value);
  }
  if (Number.isFinite(value)) {
    return Number.isSafeInteger(value) ? String(value) : value.toExponential();
  }
  return Number.isNaN(value) ? '.nan' : value > 0 ? '.inf' : '-.inf';
}

export const awkwardKeys = [
  ...'config params Config Params LoadedConfig DbConfig Object undefined NaN Infinity globalThis then'.split(
    ' ',
  ),
  ...'module exports require __dirname __filename __esModule eval arguments await yield let static default'.split(
    ' ',
  ),
  ...'class enum null true type as of from get async declare infer keyof readonly abstract any never'.split(
    ' ',
  ),
  ...'__proto__ constructor prototype toString valueOf hasOwnProperty Symbol Array Promise name length'.split(
    ' ',
  ),
  ...'$freeze $0 $1 $import0 $schema db Db db-1 2fa 0 200 a.b größe 名前 😀 */ `${x}` \\ " \u2028 \ud800'.split(
    ' ',
  ),
  '',
  ' ',
];

const text = fc.oneof(fc.constantFrom(...awkwardKeys), fc.string({ unit: 'binary', maxLength: 8 }));
const scalar = fc.oneof(
  text,
  fc.integer(),
  fc.double(),
  fc.constantFrom(null, true, false, -0, NaN, Infinity, -Infinity, 2n ** 53n + 1n, -(10n ** 30n)),
);

/** Mappings of any plain data, with keys from `key`. */
export function trees(key = text) {
  return fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      scalar,
      scalar,
      fc.array(tie('value'), { maxLength: 3 }),
      tie('mapping'),
    ),
    mapping: fc.array(fc.tuple(key, tie('value')), { maxLength: 6 }).map(Object.fromEntries),
  })).mapping;
}
