import { ENVS, findingCases } from './support.js';

const values = { 'base.yml': 'a: 1', 'live.yml': 'a: 2' };
const entries = (text, rest = {}) => ({
  ...rest,
  files: { ...values, 'recipe.yml': `- ingredients: base.yml\n${text}`, ...rest.files },
});
const condition = (text, ...says) =>
  entries(`- ${text}\n  ingredients: live.yml`, { finds: 'unreachable-entry recipe.yml:2', says });

findingCases({
  'a name that is not declared': condition('evn: prod', 'did you mean `env`?'),
  'a value that is not declared': condition('env: production', 'did you mean `prod`?'),
  'one in a list': condition('env: [dev, qa]', '`qa`'),
  'one under not': condition('env: {not: [prd]}', 'did you mean `prod`?'),
  'a pattern that fits no value': condition('env: {like: "live*"}'),
  'a list with no brackets': condition('env: dev, prod', '[dev, prod]'),
  "an ingredient's option": condition('optional: true', '{ file: …, optional: … }'),
  'a condition in a sub-recipe': entries('- recipes: sub.yml', {
    files: { 'sub.yml': '- {env: prd, ingredients: live.yml}' },
    finds: 'unreachable-entry sub.yml:1',
  }),
  'conditions that are right': entries(
    '- {env: {like: "p*", not: dev}, tls: true, n: 1, ingredients: live.yml}\n- {env: "{env}", ingredients: live.yml}',
    {
      target: { params: { ...ENVS, tls: [true, false], n: [1] } },
    },
  ),
  'a target that declares no parameters': entries('- {evn: x, ingredients: live.yml}', {
    target: { params: undefined },
  }),
  'a stray dash': entries('- env: prod\n- ingredients: live.yml', {
    finds: 'bad-recipe recipe.yml:2 recipe.yml:3',
  }),
  'files that are commented out before an else': entries(
    '- env: prod\n  # ingredients: live.yml\n- else:\n  ingredients: base.yml',
    { finds: 'bad-recipe recipe.yml:2' },
  ),
  'entries that select nothing on purpose': entries(
    '- env: dev\n- else:\n  ingredients: live.yml\n- {env: prod, ingredients: []}',
  ),
  'an else that nothing reaches': entries('- else:\n  ingredients: live.yml', {
    finds: 'unreachable-entry recipe.yml:2 recipe.yml:1',
  }),
});

const twoTargets = (recipe, rest) =>
  entries('- {env: qa, ingredients: live.yml}', {
    ...rest,
    files: {
      'other.yml': '- ingredients: "{env}.yml"',
      'prebake.yaml': {
        targets: {
          a: { recipe: 'recipe.yml', params: ENVS },
          b: { recipe, params: { env: ['qa'] } },
        },
      },
    },
    only: ['a'],
  });

findingCases({
  'a value of another target that shares the recipe': twoTargets('recipe.yml'),
  'a value of another target that does not': twoTargets('other.yml', {
    finds: 'unreachable-entry recipe.yml:2',
  }),
});

const THREE = { env: ['dev', 'staging', 'prod'] };
const beside = (read, unread, finds = `unused-file ${unread}`) =>
  entries(`- {env: prod, ingredients: ${read}}`, {
    target: { params: THREE },
    files: { [read]: '', [unread]: '' },
    finds,
  });

findingCases({
  'a file for a value with no entry': beside('prod.yml', 'staging.yml'),
  'one named as its neighbours are': beside('app-prod.yml', 'app-staging.yaml'),
  'one in a folder of its own': beside('prod/app.yml', 'staging/app.yml'),
  "a package's file that other projects may read": beside(
    'node_modules/base/all.yml',
    'node_modules/base/staging.yml',
    [],
  ),
  'one of them whose neighbour is read': beside(
    'node_modules/base/prod.yml',
    'node_modules/base/staging.yml',
  ),
  'a dotenv file': beside('.env.prod', '.env.staging'),
  "another tool's file": beside('prod.yml', 'compose.staging.yml', []),
  'code that is named for a value': beside('prod.yml', 'staging.js', []),
  'an optional file with another extension': {
    files: { 'base.yml': '', 'prod.yaml': '' },
    finds: 'unused-file prod.yaml',
  },
  'a file that is waived, included or private': entries(
    '- ingredients: {file: dev.yml, only: local}',
    {
      target: { params: THREE },
      files: {
        'base.yml': 'a: !ParseFile prod.yml',
        'prod.yml': 'b: 1',
        'dev.yml': '',
        'staging.yml': '# prebake-ignore: not yet',
      },
    },
  ),
  'a file that only another target reads': {
    ...twoTargets('other.yml'),
    files: {
      ...twoTargets('other.yml').files,
      'recipe.yml': '- ingredients: base.yml',
      'dev.yml': '',
    },
  },
});
