import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ts } from 'ts-morph';
import { codeBlocks, writeExamples } from '../support/examples.js';
import { root } from '../support/sandbox.js';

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
  // A word such as `template` has other uses, so only the argument of a call that makes a problem counts.
  const visit = (node) => {
    if (
      ts.isCallExpression(node) &&
      /^(error|warning|fail|failFrom)$/.test(node.expression.text ?? '')
    ) {
      const code = node.arguments[node.expression.text === 'failFrom' ? 1 : 0];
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

test("the page's example gives the text and the data that it shows", () => {
  const shown = (wanted) => codeBlocks(PAGE).find(({ language }) => language === wanted).code;
  const { stdout, stderr } = writeExamples(PAGE).box.run('gen --json', 2);
  assert.equal(stderr, shown('text'));
  assert.deepEqual(JSON.parse(stdout).diagnostics, [JSON.parse(shown('json'))]);
});
