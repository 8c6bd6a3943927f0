import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ts } from 'ts-morph';
import { codeBlocks } from '../support/examples.js';
import { root, Sandbox } from '../support/sandbox.js';

const PAGE = 'docs/reference/diagnostics.md';
const read = (name) => fs.readFileSync(join(root, name), 'utf8');
const captured = (text, pattern) => Array.from(text.matchAll(pattern), (match) => match[1]);
const codes = captured(read('src/base/diagnostics/codes.ts'), /^ +'([^']+)',/gm);

test('the page has a cause and a remedy for each code, and lists no other', () => {
  const rows = captured(
    read(PAGE).split('\n## Codes')[1],
    /^\| `([^`]+)` +\| \S[^|]+\| \S[^|]+\|/gm,
  );
  assert.deepEqual(rows.sort(), [...codes].sort());
});

test('some source file raises each code', () => {
  const raised = new Set();
  // A word such as `template` has other uses, so only the argument of a call that makes a problem
  // counts.
  const visit = (node) => {
    if (
      ts.isCallExpression(node) &&
      /^(error|warning|fail|failWithCause)$/.test(node.expression.text ?? '')
    ) {
      const code = node.arguments[node.expression.text === 'failWithCause' ? 1 : 0];
      for (const each of ts.isConditionalExpression(code)
        ? [code.whenTrue, code.whenFalse]
        : [code]) {
        raised.add(each.text);
      }
    }
    ts.forEachChild(node, visit);
  };
  for (const name of fs
    .readdirSync(join(root, 'src'), { recursive: true })
    .filter((each) => each.endsWith('.ts'))) {
    visit(ts.createSourceFile(name, read(join('src', name)), ts.ScriptTarget.Latest));
  }
  assert.deepEqual(
    codes.filter((code) => !raised.has(code)),
    [],
  );
});

test("the page's example gives the text that it shows, and data with the fields that it lists", () => {
  const box = new Sandbox({
    'prebake.yaml':
      'targets: { config: { recipe: recipe.yml, schema: schema.json5, params: { env: [dev, prod] } } }',
    'recipe.yml': '[{ ingredients: base.yml }, { env: prod, ingredients: prod.yml }]',
    'schema.json5': "// schema.json5\n{ port: { type: 'int' } }",
    'base.yml': '# base.yml\nport: 80',
    'prod.yml': "# prod.yml\nport: '8080'",
  });
  const { stdout, stderr } = box.run('gen --json', 2);
  assert.equal(stderr, codeBlocks(PAGE).find(({ language }) => language === 'text').code);

  const [diagnostic] = JSON.parse(stdout).diagnostics;
  const [place] = diagnostic.places;
  const fields = [diagnostic, place, place.excerpt].flatMap(Object.keys);
  const section = read(PAGE).split('\n## As data')[1].split('\n## ')[0];
  assert.deepEqual(
    fields.filter((name) => !new RegExp(`[\`.]${name}\``).test(section)),
    [],
  );
});
