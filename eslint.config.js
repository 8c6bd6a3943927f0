import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

// The layout of ARCHITECTURE.md. A folder may use those listed before it.
const top = ['runtime', 'base', 'stages', 'pipeline', 'tools', 'api', 'bundlers', 'cli'];
const stages = [
  'project',
  'recipe',
  'sources',
  'formats',
  'mix',
  'references',
  'startup',
  'schema',
  'emit',
  'output',
];
// Data passes the stages once, so a stage names only the types of earlier ones. These are the
// exceptions.
const stageMayRun = {
  // A variable's text is typed as a layer's is, and checked as any other value is.
  startup: ['mix', 'schema'],
};

const inFolders = (names) => `^(\\.\\./)+(${names.join('|')})/`;
const restrict = (files, patterns, ignores = []) => ({
  files,
  ignores,
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});

const banned = (names) =>
  names.length > 0
    ? [{ regex: inFolders(names), message: 'This folder comes later: see ARCHITECTURE.md.' }]
    : [];
const laterThan = (folder) => banned(top.slice(top.indexOf(folder) + 1));
const throughHost = {
  regex: '^(node:)?(fs|process|child_process|https?)(/|$)',
  message: 'Read through the Host, which records it.',
};
const selfContained = {
  regex: '^(?!\\./)',
  message: 'This code runs anywhere: it imports only its own folder.',
};

function stageRule(stage, i) {
  const isException = (name) => stageMayRun[stage]?.includes(name);
  const earlier = stages.slice(0, i).filter((name) => !isException(name));
  const later = stages.slice(i + 1).filter((name) => !isException(name));
  const typesOnly = {
    regex: inFolders(earlier),
    allowTypeImports: true,
    message: 'Import only its types.',
  };
  return restrict(
    [`src/stages/${stage}/**`],
    [
      ...laterThan('stages'),
      ...banned(later),
      ...(earlier.length > 0 ? [typesOnly] : []),
      throughHost,
    ],
  );
}

// The launcher runs before anything else is loaded, so it reads for itself.
const launcher = ['src/cli/{launcher,bytecode,skip-gen}.ts'];
const mayPrint = ['src/cli/**', 'src/bundlers/**'];

const environment = { object: 'process', property: 'env', message: 'Read it through base/host.' };
const printing = ['exit', 'exitCode', 'stdout', 'stderr'].map((property) => ({
  object: 'process',
  property,
}));
const restrictProperties = (files, properties, ignores) => ({
  files,
  ignores,
  rules: { 'no-restricted-properties': ['error', ...properties] },
});

export default ts.config(
  { ignores: ['**/dist', '**/generated', 'test/fixtures', 'test/golden'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { curly: 'error' } },
  { files: ['examples/site/src/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.ts'],
    extends: [ts.configs.strict],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
    },
  },
  { files: ['src/**'], ignores: mayPrint, rules: { 'no-console': 'error' } },
  // A later entry replaces an earlier one's list.
  restrictProperties(['src/**'], [...printing, environment], launcher),
  restrictProperties(mayPrint, [environment], launcher),
  restrictProperties(['src/runtime/**', 'src/base/host/**'], printing, []),
  restrict(['src/runtime/**', 'src/api/datasets/**'], [selfContained]),
  restrict(['src/base/**'], [...laterThan('base'), throughHost]),
  restrict(['src/base/host/**'], laterThan('base')),
  ...stages.map(stageRule),
  ...['pipeline', 'tools', 'api', 'bundlers'].map((folder) =>
    restrict([`src/${folder}/**`], [...laterThan(folder), throughHost], ['src/api/datasets/**']),
  ),
  // `prebake run` starts the user's command itself.
  restrict(
    ['src/cli/**'],
    [{ ...throughHost, regex: '^(node:)?(fs|process|https?)(/|$)' }],
    launcher,
  ),
);
