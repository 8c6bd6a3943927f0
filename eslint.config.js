import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

// Data goes one way. A stage may run the shared folders' code and name the types of earlier stages; nothing else.
const shared = ['diagnostics', 'tree', 'host'];
const stages = ['project', 'recipe', 'sources', 'formats', 'mix', 'references', 'schema', 'emit', 'output'];
// Above the stages, a folder may use all that is listed before it.
const upper = ['pipeline', 'inspect', 'edit', 'adopt', 'settings', 'watch', 'bundlers', 'cli'];
const folders = [...shared, ...stages, ...upper, 'datasets'];

const inFolders = (names) => `^(\\.\\./)+(${names.join('|')})/`;

function mayImport(folder, { code, types = [], more = [] }) {
  const banned = folders.filter((name) => ![folder, ...code, ...types].includes(name));
  const patterns = [
    { regex: inFolders(banned), message: `${folder}/ may not import this folder: see ARCHITECTURE.md.` },
    ...(types.length ? [{ regex: inFolders(types), allowTypeImports: true, message: 'Import only its types.' }] : []),
    ...more,
  ];
  return {
    files: [`src/${folder}/**`],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
  };
}

const throughHost = { regex: '^node:(fs|child_process|https?)', message: 'Read through the Host, which records it.' };

// These write markers and a temporary folder, which are no inputs.
const writers = ['src/edit/version-store.ts', 'src/inspect/diff/snapshot.ts'];

export default ts.config(
  { ignores: ['dist', 'generated', 'test/fixtures', 'test/golden'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    extends: [ts.configs.strict],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
    },
  },
  {
    files: ['src/**'],
    ignores: ['src/cli/**', 'src/bundlers/**'],
    rules: {
      'no-console': 'error',
      'no-restricted-properties': [
        'error',
        ...['exit', 'exitCode', 'stdout', 'stderr'].map((property) => ({ object: 'process', property })),
      ],
    },
  },
  ...shared.map((name, i) => mayImport(name, { code: shared.slice(0, i) })),
  ...stages.map((name, i) =>
    mayImport(name, { code: shared, types: stages.slice(0, i), more: name === 'output' ? [] : [throughHost] }),
  ),
  ...upper.flatMap((name, i) => {
    const code = [...shared, ...stages, ...upper.slice(0, i)];
    const free = mayImport(name, { code });
    return name === 'cli' ? free : [free, { ...mayImport(name, { code, more: [throughHost] }), ignores: writers }];
  }),
  mayImport('datasets', { code: [], more: [{ regex: '^[^.]', message: 'Datasets run anywhere: no imports.' }] }),
);
