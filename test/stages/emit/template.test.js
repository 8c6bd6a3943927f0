import assert from 'node:assert/strict';
import { test } from 'node:test';
import { app, gen, refuses, targetsOf } from '../output/support.js';

const withTemplate = (text, to = 'out.txt', target) =>
  app(
    { emit: [{ template: 'site.hbs', to }], ...target },
    { 'site.hbs': text, 'dev.yml': 'q: <a&"b">\nlist: [1, 2]\noff: false\n' },
  );

const filled = {
  'nothing is escaped': ['{{config.q}} {{params.env}}', '<a&"b"> dev'],
  'an absent key is empty': ['[{{config.no.such}}{{config.constructor}}{{nothing}}]', '[]'],
  'numbers side by side are not added up': ['{{config.port}}{{config.port}}', '11'],
  'nor are they in a block': [
    '{{#each config.list}}{{@index}}{{this}}{{/each}}{{config.off}}',
    '0112false',
  ],
  'json quotes a value': [
    '{{json config.q}} {{json config.list}} {{json config.no}}',
    '"<a&\\"b\\">" [1,2] null',
  ],
  'inline partials work': ['{{#*inline "p"}}<{{host}}>{{/inline}}{{> p config}}', '<a>'],
  'the line ends of the checkout do not count': [
    'a\r\n{{#if config.port}}\r\nb\r\n{{/if}}\r\n',
    'a\nb\n',
  ],
};
for (const [name, [text, expected]] of Object.entries(filled)) {
  test(name, async () => {
    const box = withTemplate(text);
    await gen(box);
    assert.equal(box.read('out.txt'), expected);
  });
}

const mistakes = {
  'bad syntax': ['a\n{{a b=}}\nc\n', undefined, 'template', 'site.hbs:2:'],
  'an open block': ['a\n{{#if x}}\n', undefined, 'template', 'site.hbs:2:', 'closed'],
  'the wrong end of a block': [
    'a\n{{#if x}}{{/each}}',
    undefined,
    'template',
    'site.hbs:2:',
    "if doesn't match each",
  ],
  'an unknown helper': [
    'a\n\n  {{#if true}}{{jsn config}}{{/if}}',
    undefined,
    'template',
    'site.hbs:3:15',
    'did you mean `json`?',
  ],
  'a helper with no argument': [
    'a\n{{#each}}x{{/each}}',
    undefined,
    'template',
    'site.hbs:2:1',
    '`each`',
  ],
  'an unknown partial': ['a\n{{> p}}', undefined, 'template', 'site.hbs:2:1'],
  'an unknown parameter': ['', '{evn}.conf', 'missing-parameter', 'did you mean `env`?'],
  'a folder for a file': ['', 'nginx/', 'bad-option', 'must name a file'],
  'no `to`': ['', null, 'bad-option', 'both `template` and `to`'],
};
for (const [name, [text, to, ...parts]] of Object.entries(mistakes)) {
  test(`${name} is reported`, () => refuses(withTemplate(text, to), ...parts));
}

test('a file is written for each value in `to`, from the variant most like the active one', async () => {
  const params = { env: ['dev', 'a/b'], region: ['eu', 'us'] };
  const box = withTemplate('{{params.env}} {{params.region}}', 'site/{{{env}}}.conf', { params });
  await gen(box, { params: { region: 'us' } });
  assert.deepEqual(box.snapshot('site'), { '{a~2fb}.conf': 'a/b us', '{dev}.conf': 'dev us' });
});

test("a plugin's helpers are there, and one that throws is reported at its call", async () => {
  const target = { params: { env: ['dev'] }, emit: [{ template: 'site.hbs', to: 'out.txt' }] };
  const box = withTemplate('{{loud config.host}}').write({
    'plugin.mjs': 'export default { helpers: { loud: (text) => text.toUpperCase() } };',
    'prebake.yaml': { ...targetsOf(target)['prebake.yaml'], plugins: ['./plugin.mjs'] },
  });
  await gen(box);
  assert.equal(box.read('out.txt'), 'A');
  await refuses(
    box.write({ 'site.hbs': '\n{{loud config.port}}' }),
    'template',
    '`loud` failed',
    'site.hbs:2:1',
  );
});
