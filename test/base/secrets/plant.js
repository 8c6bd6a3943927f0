import fc from 'fast-check';
import { block, flow, FORMATS, Raw, under } from './formats.js';

/** Every planted value starts with one of these. Letter case is ignored in the search. */
export const PLANTED = /zq7xk|9081726/i;

const VALUES = {
  word: 'Zq7xkWord',
  phrase: 'a b, Zq7xk: c',
  lines: 'Zq7xkOne\nZq7xkTwo',
  number: 908172635,
};

/** What people type without the quotes that it needs. */
const SLIPS = [
  '*Zq7xk',
  '!Zq7xk',
  '@Zq7xk',
  '{Zq7xk}',
  '"a{Zq7xk}"',
  '"${Zq7xk}"',
  '"\\Zq7xk"',
  'a: Zq7xk',
  '09081726',
];

const NEIGHBOURS = {
  wrongType: { port: 'eighty' },
  unknownKey: { prot: 1 },
  missingReference: { host: '{nowhere}' },
  syntax: { host: new Raw('"open ] }') },
  oddNumber: { host: new Raw('1.10') },
  unknownTag: { host: new Raw('!Nope x') },
};

const REFERENCES = {
  none: () => 'plain',
  whole: (path) => `{${path.join('.')}}`,
  text: (path) => `user {${path.join('.')}} end`,
  section: (path) => `{${path[0]}}`,
  sub: (path) => new Raw(`!Sub "a \${/${path.join('/')}}"`),
  ref: (path) => new Raw(`!Ref /${path.slice(0, -1).join('/')}`),
  dollar: (path) => `a \${${path.join('.')}}`,
  expression: (path) => `$(int(\${${path.join('.')}}.upper()))`,
};

const oneOf = (...values) => fc.constantFrom(...values);
const seldom = (...values) => oneOf(...values, ...values.map(() => undefined));

const SCHEMAS = ['native', 'jsonSchema', 'typescript'];
const TAGS = ['mask', 'runtime'];
/** The carriers that give a value as text, or from outside the project. */
const OUTSIDE = [
  'default',
  'set',
  'variable',
  'prefixed',
  'userSecrets',
  'secretsFrom',
  'ownLine',
  'everyVariable',
];

export const plantings = fc
  .record({
    sections: oneOf(['db'], ['shop', 'till']),
    // Names that give nothing away, or the guess from a name would hide every fault.
    key: oneOf('pin', 'licenceCode'),
    holder: seldom('list', 'record'),
    declared: oneOf(
      'native',
      'native',
      'jsonSchema',
      'typescript',
      ...TAGS,
      'otherVariant',
      'otherInclude',
    ),
    format: oneOf('block', 'flow', ...Object.keys(FORMATS)),
    carrier: oneOf(
      ...[
        'file',
        'file',
        'file',
        'values',
        'text',
        'anchor',
        'include',
        'rule',
        'fromAt',
        'tree',
        'splitKeys',
        'local',
      ],
      ...OUTSIDE,
    ),
    value: oneOf(...Object.keys(VALUES)),
    isOverridden: fc.boolean(),
    hasSecondTarget: fc.boolean(),
    reference: oneOf(...Object.keys(REFERENCES)),
    setting: seldom('base', 'pick', 'ignoreCase', 'upperCase', 'eager', 'first'),
    mistake: seldom(
      ...Object.keys(NEIGHBOURS),
      'slip',
      'slip',
      'twice',
      'pattern',
      'asList',
      'recipe',
      'declaration',
    ),
    slip: oneOf(...SLIPS),
  })
  .filter(({ declared, format, carrier, holder, value, setting, mistake }) => {
    const isYaml = format === 'block' || format === 'flow';
    const isOutside = OUTSIDE.includes(carrier);
    const isFlat = ['ini', 'env', 'properties'].includes(format);
    if ((TAGS.includes(declared) || ['anchor', 'values'].includes(carrier)) && !isYaml) {
      return false;
    }
    if (isOutside && (TAGS.includes(declared) || holder)) {
      return false;
    }
    if (isFlat && (holder === 'list' || value === 'lines' || carrier === 'rule')) {
      return false;
    }
    // Nothing can know of a tag in a file that only an unreadable file names.
    if (
      declared.startsWith('other') &&
      carrier === 'values' &&
      ['slip', 'syntax', 'twice'].includes(mistake)
    ) {
      return false;
    }
    if (declared === 'otherInclude' && mistake === 'declaration') {
      return false;
    }
    return !SCHEMAS.includes(declared) ? carrier !== 'default' : setting !== 'upperCase';
  });

/**
 * An item of a list has no fixed path, so another variant's tag cannot keep it out. `gen` must say
 * that it is written.
 */
export const isOnlyToldOf = ({ declared, holder }) =>
  declared.startsWith('other') && holder === 'list';

/** The schema's file and text, for a part that holds the secret beside `host` and `port`. */
function schemaOf({ declared, key, holder, mistake }, sections, secret, fallback) {
  const own = {
    ...(mistake === 'pattern' && { pattern: '^x' }),
    ...(fallback && { default: fallback }),
  };
  const type = mistake === 'declaration' ? 'strnig' : 'string';
  if (declared === 'typescript') {
    const tags = Object.entries(own).map(
      ([name, value]) => `@${name} ${name === 'default' ? flow(value) : value}`,
    );
    const part = `{ /** ${secret ? '@secret' : ''} ${tags.join(' ')} */ ${key}: ${type}; host?: string; port?: number }`;
    const held = { list: `${part}[]`, record: `Record<string, ${part}>` }[holder] ?? part;
    return [
      'schema.ts#App',
      `export type App = ${sections.reduceRight((inner, name) => `{ ${name}: ${inner} }`, held)};`,
    ];
  }
  const isNative = declared === 'native';
  const object = (properties) => ({ type: 'object', properties });
  const optional = isNative ? { required: false } : {};
  const part = object({
    [key]: { type, ...own, [isNative ? 'secret' : 'x-secret']: secret },
    host: { type: 'string', ...optional },
    port: { type: isNative ? 'int' : 'integer', ...optional },
  });
  const record = { type: 'object', [isNative ? 'values' : 'additionalProperties']: part };
  const held = { list: { type: 'array', items: part }, record }[holder] ?? part;
  const whole = sections.reduceRight((inner, name) => object({ [name]: inner }), held);
  return isNative
    ? ['schema.json5', flow(whole.properties)]
    : ['app.schema.json', JSON.stringify(whole)];
}

/** Where the value is written, as files, ingredients, variables and the arguments of `bake`. */
function carry({ carrier, format, mistake, key }, path, part) {
  const [extension, print] = FORMATS[format];
  const text = (tree) => print(tree).replace('twice', key);
  const [name, parent, value] = [
    `held.${extension}`,
    path.slice(0, -1),
    part[key] ?? part[key.toUpperCase()],
  ];
  const tree = under(parent, part);
  const file = (content, options) => ({
    files: { [name]: text(content) },
    ingredient: { file: name, ...options },
  });
  const variable = path
    .map((each) => each.toString().replace(/[A-Z]/g, '_$&').toUpperCase())
    .join('__');
  const ownVariable = variable.replace(/^APP__/, '');
  const typed = value instanceof Raw ? value.text : String(value);
  const yaml = (content) => ({
    files: { ...file(part).files, 'outer.yml': content },
    ingredient: { file: 'outer.yml' },
  });
  const carriers = {
    file: () => file(tree),
    values: () => ({ ingredient: { values: tree } }),
    text: () => ({ ingredient: { text: text(tree), format: extension } }),
    anchor: () =>
      file({
        shared: new Raw(`&shared ${flow(part)}`),
        ...under(parent, { '<<': new Raw('*shared') }),
      }),
    include: () => yaml(block(under(parent, new Raw(`!ParseFile ${name}`)))),
    rule: () => file(under(parent, { ...part, [key]: { cascade: 'append', value } })),
    fromAt: () => file({ elsewhere: tree[path[0]] }, { from: 'elsewhere', at: path[0] }),
    tree: () => ({
      files: { [`tree/${path[0]}.${extension}`]: text(tree[path[0]]) },
      ingredient: { tree: 'tree' },
    }),
    splitKeys: () =>
      path.includes(0) ? file(tree) : file({ [parent.join('__')]: part }, { splitKeys: true }),
    default: () => ({ fallback: mistake === 'asList' ? value : typed }),
    set: () => ({ args: ['--set', `${path.join('.')}=${typed}`] }),
    variable: () => ({ env: { [variable]: typed } }),
    prefixed: () => ({ env: { [`APP_${variable}`]: typed }, ingredient: { env: 'APP_' } }),
    local: () => file(tree, { only: 'local' }),
    // The secret's own variable, read as another key.
    ownLine: () => ({
      files: { 'own.env': `${ownVariable}=${JSON.stringify(typed)}\n` },
      ingredient: { file: 'own.env', at: 'more' },
    }),
    everyVariable: () => ({
      env: { [ownVariable]: typed },
      ingredient: { env: ownVariable.slice(0, 2), at: 'more' },
    }),
    secretsFrom: () => ({
      files: { 'vault.txt': flow(tree, ': ', JSON.stringify) },
      ingredient: { secretsFrom: 'vault' },
    }),
    userSecrets: () => ({
      files: { '.home/.config/prebake/demo/secrets.json': flow(tree, ': ', JSON.stringify) },
      ingredient: { userSecrets: true },
    }),
  };
  return carriers[carrier]();
}

/**
 * A project with a planted value. Unless `secret`, it is the project as it was before the value was
 * declared one.
 */
export function plant(planting, secret = true) {
  const { key, holder, declared, setting, reference, isOverridden, carrier } = planting;
  const mistake = secret ? planting.mistake : undefined;
  const own = { ...planting, mistake };
  const base = setting === 'base' ? ['app'] : [];
  const sections = [...base, ...planting.sections];
  const parent = [...sections, ...({ list: [0], record: ['main'] }[holder] ?? [])];
  const path = [...parent, key];
  const plain = VALUES[planting.value];
  const typed = { slip: new Raw(planting.slip), asList: [plain] }[mistake] ?? plain;
  const tagged = {
    mask: () => new Raw(`!Mask ${flow(typed)}`),
    runtime: () => new Raw(`!Runtime ${flow({ default: typed, secret: true })}`),
  };
  const isRespelt = setting === 'ignoreCase' && !['include', 'rule'].includes(carrier);
  const part = {
    ...NEIGHBOURS[mistake],
    [isRespelt ? key.toUpperCase() : key]: (secret && tagged[declared]?.()) || typed,
    ...(mistake === 'twice' && { twice: plain }),
  };
  const {
    files,
    ingredient,
    env = {},
    args = [],
    fallback,
  } = carry(own, carrier === 'variable' ? path.slice(base.length) : path, part);
  const [schema, schemaText] = SCHEMAS.includes(declared)
    ? schemaOf(own, planting.sections, secret, fallback)
    : [];
  const isDollar = ['dollar', 'expression'].includes(reference);
  const entries = [
    {
      ingredients: ['first.yml', { file: 'uses.yml', references: isDollar ? 'dollar' : 'braces' }],
    },
    {
      env: 'dev',
      ingredients: ingredient
        ? [{ ...ingredient, ...(mistake === 'recipe' && { optoinal: true }) }]
        : [],
    },
    { env: 'dev', ingredients: isOverridden ? ['over.yml'] : [] },
    { env: 'prod', ingredients: ['prod.yml'] },
  ];
  const inProd = declared.startsWith('other') && secret ? new Raw('!Mask xOther') : 'xOther';
  const prod = declared === 'otherInclude' ? new Raw('!ParseFile part.yml') : { [key]: inProd };
  const target = {
    recipe: 'recipe.yml',
    schema,
    params: { env: ['dev', 'prod'] },
    unknownKeys: mistake === 'unknownKey' ? 'error' : 'infer',
    emit: [
      'ts',
      'dts',
      'js',
      'cjs',
      'json',
      'yaml',
      'env',
      'schema',
      'docs',
      { template: 'own.hbs', to: 'generated/{env}.conf' },
    ],
    literals: true,
    ...{
      base: { base: 'app' },
      pick: { pick: ['use'] },
      ignoreCase: { keyCase: 'ignore' },
      upperCase: { keyCase: 'upper' },
      eager: { eager: true },
      first: { precedence: 'first' },
    }[setting],
  };
  // It reads the same files with no schema, and writes only what is beside the secret.
  const second = {
    ...target,
    schema: undefined,
    base: undefined,
    emit: undefined,
    pick: [[...parent, 'port'].join('.')],
  };
  // To that target the value is plain, so the error of an expression would show what it made of it.
  const hasSecond = planting.hasSecondTarget && reference !== 'expression';
  const first = carrier === 'default' ? { port: 1 } : { [key]: 'xFirst', port: 1 };
  return {
    env,
    args,
    path: path.slice(base.length).join('.'),
    written: path.join('.'),
    target,
    files: {
      'prebake.yaml': {
        targets: { config: target, ...(hasSecond && { second }) },
        scripts: {
          vault: [process.execPath, '-p', "require('fs').readFileSync('vault.txt', 'utf8')"],
        },
      },
      'recipe.yml': (planting.format === 'block' ? block : flow)(entries)
        .replace('twice', key)
        .replaceAll('ingredients:\n-', 'ingredients: []\n-'),
      'first.yml': block(under(parent, first)),
      'uses.yml': block(under(base, { use: REFERENCES[reference](path) })),
      'over.yml': block(under(parent, { [key]: 'xOver' })),
      'prod.yml': block(under(parent, prod)) + (mistake === 'declaration' ? '\n]' : ''),
      'part.yml': block({ [key]: inProd }),
      'own.hbs': `login {{config.${planting.sections.join('.')}.${key}}};\nuse {{json config.use}};\n{{json config}}\n`,
      ...(schema && { [schema.replace(/#.*/, '')]: schemaText }),
      ...files,
    },
  };
}
