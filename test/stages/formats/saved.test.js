import assert from 'node:assert/strict';
import { test } from 'node:test';
import { utf16, utf32 } from '../../support/encodings.js';
import { bakeCases } from '../../support/cases.js';
import { fileCases, read } from './support.js';

const value = { s: { name: 'Zoë 😀', text: 'a\nb' } };
const samples = {
  'a.yml': '# 设置\ns:\n  name: Zoë\n    😀\n  text: |-\n    a\n    b\n',
  'a.json': '// 设置\n{"s": {\n"name": "Zoë 😀", "text": "a\\nb"}}\n',
  'a.json5': '// 设置\n{s: {name: "Zoë \\\n😀", text: "a\\nb"}}\n',
  'a.toml': '# 设置\n[s]\nname = "Zoë 😀"\ntext = """\na\nb"""\n',
  'a.ini': '; 设置\n[s]\nname = Zoë 😀\ntext = a\n  b\n',
  'a.env': '# 设置\ns__name=Zoë 😀\ns__text="a\nb"\n',
  'a.properties': '# 设置\ns.name = Zoë \\\n  😀\ns.text = a\\nb\n',
};

const encodings = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-16LE': utf16,
  'UTF-16BE': (text) => utf16(text).swap16(),
  'UTF-32LE': utf32,
  'UTF-32BE': (text) => utf32(text).swap32(),
};

for (const [name, sample] of Object.entries(samples)) {
  test(`${name} gives the same in every encoding, with every line end`, () => {
    for (const [encoding, encode] of Object.entries(encodings)) {
      for (const mark of ['', '\ufeff']) {
        for (const end of ['\n', '\r\n', '\r']) {
          const result = read(name, encode(mark + sample.replaceAll('\n', end)));
          assert.deepEqual(
            result,
            { value, diagnostics: [] },
            JSON.stringify([encoding, mark, end]),
          );
        }
      }
    }
  });
}

const bytes = (text) => Buffer.from(text, 'latin1');

fileCases('a.yml', {
  'UTF-16 that starts with no ASCII': { text: utf16('名前設定: 一\n'), gives: { 名前設定: '一' } },
  'a doubled mark': { text: '\ufeff\ufeffa: 1', gives: { a: 1 } },
  'a mark alone': { text: utf16('\ufeff'), gives: {} },
  'a code page is not guessed': { text: bytes('a: 1\nb: Zo\xeb\n'), fails: 'encoding 2:6' },
  'windows-1252 is not Latin-1': {
    text: bytes('a: \x80\xeb'),
    with: { encoding: 'CP1252' },
    gives: { a: '€ë' },
  },
  "Python's name of an encoding": {
    text: bytes('a: \xeb'),
    with: { encoding: 'latin_1' },
    gives: { a: 'ë' },
  },
  'Shift JIS': { text: bytes('a: \x95\x5c'), with: { encoding: 'shift_jis' }, gives: { a: '表' } },
  'UTF-16 of either order': {
    text: utf16('a: 1').swap16(),
    with: { encoding: 'utf-16' },
    gives: { a: 1 },
  },
  'a mark wins over the option': {
    text: '\ufeffa: ë',
    with: { encoding: 'latin1' },
    gives: { a: 'ë' },
  },
  'an unknown encoding': { text: 'a: 1', with: { encoding: 'ansi' }, fails: 'encoding' },
  'UTF-16 that is cut short': { text: utf16('\ufeffa: 12').subarray(0, -1), fails: 'encoding 1:5' },
  'UTF-16 appended to UTF-8': {
    text: Buffer.concat([bytes('a: 1\r\n'), utf16('b: 2\r\n')]),
    fails: 'encoding 2:2',
  },
});

const names = {
  'UPPER.YML': 'a: x',
  'a.yaml.Example': 'a: x',
  'a.jsn': '{"a": "x"}',
  'a.jsonc': '{"a": "x"}',
  'v1.fr_config': '{a: "x"}',
  '.env.local': 'a=x',
  '.env.json': '{"a": "x"}',
  'prod.ENV': 'a=x',
};
for (const [name, text] of Object.entries(names)) {
  fileCases(name, { 'is known by its name': { text, gives: { a: 'x' } } });
}

fileCases('a.conf', {
  'a format by name': { text: 'a = "x"', with: { format: 'TOML' }, gives: { a: 'x' } },
  'a format by extension': { text: 'a: x', with: { format: '.yml' }, gives: { a: 'x' } },
  'a format by content type': {
    text: '{"a": 1}',
    with: { format: 'application/ld+json; v=1.0' },
    gives: { a: 1 },
  },
  'no format': { text: 'a: x', fails: 'unknown-format' },
});

bakeCases({
  'the project file, a recipe and a schema are decoded too': {
    files: {
      'prebake.yaml': utf16(
        '\ufefftargets:\r\n  config: {recipe: recipe.yml, schema: schema.json5}\r\n',
      ),
      'recipe.yml': utf32('- ingredients: a.ini\r'),
      'schema.json5': utf16('{port: {type: "int"}}').swap16(),
      'a.ini': '\ufeffport = 80\r\n',
    },
    gives: { port: 80 },
  },
});
