/** YAML that is written as it stands, such as a tag. */
export class Raw {
  constructor(text) {
    this.text = text;
  }
}

const isMapping = (value) => value?.constructor === Object;
const quoted = JSON.stringify;

export const under = (path, value) =>
  path.reduceRight((inner, key) => (typeof key === 'number' ? [inner] : { [key]: inner }), value);

export function flow(value, equals = ': ', name = String) {
  if (value instanceof Raw) {
    return value.text;
  }
  if (Array.isArray(value)) {
    return `[${value.map((item) => flow(item, equals, name)).join(', ')}]`;
  }
  if (!isMapping(value)) {
    return quoted(value);
  }
  const entries = Object.entries(value).map(
    ([key, item]) => name(key) + equals + flow(item, equals, name),
  );
  return `{ ${entries.join(', ')} }`;
}

export function block(value, indent = '') {
  if (Array.isArray(value)) {
    return value.map((item) => `\n${indent}-${block(item, `${indent}  `)}`).join('');
  }
  if (typeof value === 'string' && /^\w+\n/.test(value)) {
    return ` |-${`\n${value}`.replaceAll('\n', `\n${indent}`)}`;
  }
  if (!isMapping(value)) {
    return ` ${flow(value)}`;
  }
  return Object.entries(value)
    .map(([key, item]) => `\n${indent}${key}:${block(item, `${indent}  `)}`)
    .join('');
}

export const leaves = (value, path = []) =>
  isMapping(value)
    ? Object.entries(value).flatMap(([key, item]) => leaves(item, [...path, key]))
    : [[path, value]];

const lines = (print) => (tree) =>
  leaves(tree)
    .map(([path, value]) => `${print(path, value instanceof Raw ? value.text : value)}\n`)
    .join('');
const bare = (value) => (typeof value === 'string' ? value : quoted(value));

/** An extension, and how a tree is written for it. */
export const FORMATS = {
  block: ['yml', (tree) => `${block(tree)}\n`],
  flow: ['yml', flow],
  json: ['json', (tree) => flow(tree, ': ', quoted)],
  json5: ['json5', (tree) => flow(tree, ':\n  ')],
  toml: [
    'toml',
    (tree) =>
      Object.entries(tree)
        .map(([key, value]) => `${key} = ${flow(value, ' = ')}\n`)
        .join(''),
  ],
  ini: [
    'ini',
    lines((path, value) => `[${path.slice(0, -1).join('.')}]\n${path.at(-1)} = ${bare(value)}`),
  ],
  env: ['env', lines((path, value) => `${path.join('__')}=${bare(value)}`)],
  properties: ['properties', lines((path, value) => `${path.join('.')} ${bare(value)}`)],
};
