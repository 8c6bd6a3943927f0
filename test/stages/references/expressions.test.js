import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { mentions, project } from '../../support/sandbox.js';
import { baked, libraryCases, textCases } from './helpers.js';

const values = {
  n: 7,
  name: 'Shop',
  eight: '8',
  list: [3, 1, 2],
  db: { host: 'h' },
  none: null,
  code: '") + ("',
};

textCases(
  [
    ['5+${n} * 2', 19],
    ['(1 + 2) * 3 - 2 ** 3', 1],
    ['[7 / 2, 8 / 2, -7 % 3, div(-7, 2), 7.5 % 2, 2 ** -1]', [3.5, 4, 2, -4, 1.5, 0.5]],
    ['9007199254740991 + 2', 9007199254740993n],
    ['2 ** 64 / 2 ** 62', 4],
    ['-0', 0],
    [
      '[-2 ** 2, (-2) ** 2, -(2) ** 2, 2 ** -1 ** 2, 1 - (-${n}) ** 2, abs(-2) ** 2]',
      [-4, 4, -4, 0.5, -48, 4],
    ],
    ['max(1 2)', /no comma/],
    ['[${n} ${n}]', /no comma/],
    ['1 / 0', /divides by zero/],
    ['1 % 0.0', /divides by zero/],
    ['sqrt(-1)', /not a finite number/],
    ['1e308 * 10', /not a finite number/],
    ['9 ** 9 ** 9', /1000 digits/],
    ['${eight} + 1', /must be a string, but it is the number 1[^]*`int\(…\)`/],
    ['${eight} * 2', /must be a number, but it is the string "8"/],
    ['"a" + ${name}', 'aShop'],
    ['${list} + [4]', [3, 1, 2, 4]],
    [
      '[1 < 2, "a" >= "b", 1 == 1.0, "1" == 1, [1] != [1], ${db} == ${db}]',
      [true, false, true, false, false, true],
    ],
    ['1 < "2"', /must be a number/],
    ['${n} > 5 ? "big" : ${gone}', 'big'],
    ['[${none} ?? 1, "" || "x", 0 && 1 / 0, ![], True, None]', [1, 'x', 0, true, true, null]],
    ['"false" ? 1 : 2', /bool\(…\)/],
    ['[${list}[-1], ${db}.host, ${db}["host"], ${db}?.port, "é😀"[1]]', [2, 'h', 'h', null, '😀']],
    ['${list}[3]', /must exist/],
    ['"${name}".upper() + \')\\n\\d\\${n}\'', 'SHOP)\n\\d${n}'],
    ['${code}.lower()', '") + ("'],
    ['$(1 + 1) * ${gone:-$(3)}', 6],
    [
      '[int(${eight}), int(-2.9), int(" -ff ", 16), int(true), float("1e3"), str(1.5)]',
      [8, -2, -255, 1, 1000, '1.5'],
    ],
    ['int("12345678901234567890")', 12345678901234567890n],
    ['int("8px")', /must be an integer, but it is the string "8px"/],
    ['float("")', /must be a number/],
    ['[bool("no"), bool("ON"), bool(0), bool("")]', [false, true, false, false]],
    ['[abs(-2), floor(-1.5), ceil(1.2), sqrt(9), pow(2, 3)]', [2, -2, 2, 3, 8]],
    ['[round(2.5), round(-2.5), round(1.005, 2), round(1e-7, 3)]', [3, -3, 1.01, 0]],
    ['[min(${list}), max(1, 5), max("a", "b"), sum(${list})]', [1, 5, 'b', 6]],
    ['min([])', /no items/],
    ['[hex(-255), oct(8), bin(5), chr(65), ord("😀")]', ['-0xff', '0o10', '0b101', 'A', 0x1f600]],
    ['["aB cD".capitalize(), "aB cD".title(), " a ".trim()]', ['Ab cd', 'Ab Cd', 'a']],
    [
      '["/a/".strip("/"), "/a/".lstrip("/"), " a ".rstrip(), "//".strip("/")]',
      ['a', 'a/', ' a', ''],
    ],
    [
      '["v1".removeprefix("v"), "a.js".removesuffix(".js"), "ab".startswith("a"), "ab".endswith("a")]',
      ['1', 'a', true, false],
    ],
    ['"a.b.c".replace(".", "$&")', 'a$&b$&c'],
    [
      '["a,b".split(","), " a  b ".split(), ${list}.join("-"), "+".join(${list})]',
      [['a', 'b'], ['a', 'b'], '3-1-2', '3+1+2'],
    ],
    [
      '["ab".repeat(2), rjust(7, 3), "a".ljust(3, "."), zfill(-7, 4)]',
      ['abab', '  7', 'a..', '-007'],
    ],
    ['[json(${db}), urlencode("a b/"), base64("hi")]', ['{"host":"h"}', 'a%20b%2F', 'aGk=']],
    [
      '[len("é😀"), len(${list}), len(${db}), contains(${list}, 2), ${db}.contains("toString")]',
      [2, 3, 1, true, false],
    ],
    [
      '[get(${db}, "port", 1), slice("hello", 1, -1), ${list}.slice(1), reversed("ab")]',
      [1, 'ell', [1, 2], 'ba'],
    ],
    [
      '[sorted([10, 9]), unique([1, "1", 1]), flatten([[1], 2, [[3]]])]',
      [
        [9, 10],
        [1, '1'],
        [1, 2, [3]],
      ],
    ],
    [
      '[range(2), range(5, 0, -2), any([0, 1]), all([0, 1]), keys(${db}), values(${db})]',
      [[0, 1], [5, 3, 1], true, false, ['host'], ['h']],
    ],
    ['${name}.uper()', /no function `uper`[^]*did you mean `upper`/],
    ['${name}.toUpperCase()', /did you mean `upper`/],
    ['true ? 1 : nope()', /no function `nope`/],
    ['upper()', /at least 1 argument/],
    ['n + 1', /`n` is no value[^]*`\$\{n\}`/],
    ['${n} + $0', /`\$0` is no value/],
    ['1 +', /expected expression/],
    ['git rev-parse HEAD', /no shell command/],
    ['1 << 2', /no operator `<<`/],
    ['', /not one expression/],
    ['"".constructor.constructor("return 1")()', /only a function can be called/],
    ['${db}.__proto__', /must exist/],
    ['${db}["constructor"]', /must exist/],
    ['${list}.length', /len\(…\)/],
    ['constructor(1)', /no function/],
    ['this', /not one expression/],
    ['"x".repeat(1e12)', /limits\.textSize/],
    ['zfill(1, 1e12)', /limits\.textSize/],
    ['range(1e12)', /limits\.values/],
    ['"x".repeat(1e5).replace("x", "y".repeat(1e5))', /limits\.textSize/],
  ],
  (text) => ({ values: { ...values, it: `$(${text})` }, references: 'dollar' }),
);

libraryCases(
  {
    'deep parentheses meet the limit': {
      values: { a: `$(${'('.repeat(1e5)}1${')'.repeat(1e5)})` },
      fails: ['limits.depth'],
    },
    'many small results add up to the limit': {
      values: Object.fromEntries(
        Array.from({ length: 20 }, (_, i) => [`k${i}`, '$(len(range(100)))']),
      ),
      limits: { values: 1000 },
      fails: ['limits.values'],
    },
    '`functions` allows those listed': {
      values: { a: '$(int("1"))' },
      functions: ['int'],
      gives: { a: 1 },
    },
    '`functions` refuses the others': {
      values: { a: '$("a".upper())' },
      functions: ['int'],
      fails: ['not allowed'],
    },
    '`functions` is checked': { values: {}, functions: ['uper'], fails: ['did you mean `upper`'] },
    'a start-up key is refused, even inside an object': {
      files: { 'a.yml': 'db: {port: !Runtime {env: PORT, default: 1}}\nit: $(len(${db}))' },
      fails: ['start-up key', 'a.yml:2'],
    },
  },
  { references: 'dollar' },
);

test('a build refuses an expression over a start-up key', () => {
  const box = project({
    files: { 'a.yml': 'port: !Runtime PORT\nnext: $(${port} + 1)' },
    target: { references: 'dollar' },
  });
  mentions(box.run('gen', 2).stderr, 'start-up key', 'a.yml:2');
});

test('what is made from a secret is secret, in values and in errors', () => {
  const box = project({
    files: {
      'prebake.plugin.mjs': `export default {
        sources: { vault: { secret: true, read: () => ({ pin: 'hunter2' }) } },
        functions: { same: (text) => text, refuse: (text) => { throw new Error(text); } },
        tags: { Same: (text) => text, Refuse: (text) => { throw new Error(text); } },
      };`,
      'a.yml':
        'a: $(${pin}.upper())\nb: $(same(${pin}))\nc: !Same ${pin}\nd: $[say:${pin}]\ne: !Sub ${/pin}',
    },
    ingredients: [{ vault: true }, 'a.yml'],
    target: { references: 'dollar' },
    settings: {
      plugins: ['./prebake.plugin.mjs'],
      scripts: { say: [process.execPath, '-p', 'process.argv[1]'] },
    },
  });
  const { stdout, text } = box.run('bake --log-level debug');
  assert.deepEqual(new Set(Object.values(JSON.parse(stdout))), new Set(['<****>']));
  box.write({
    'a.yml': 'a: $(int(${pin}))\nb: $(refuse(${pin}))\nc: !Refuse ${pin}\nd: $([1][${pin}])',
  });
  const { stderr } = box.run('bake', 2);
  mentions(stderr, 'a.yml:1', 'a.yml:2', 'a.yml:3', 'a.yml:4');
  assert.doesNotMatch(text + stderr, /hunter2/i);
});

test("jsep's settings stay as they were", () => {
  const { Jsep } = createRequire(import.meta.url)('jsep');
  const settings = () =>
    structuredClone([Jsep.binary_ops, Jsep.unary_ops, Jsep.literals, Object.keys(Jsep.hooks)]);
  const before = settings();
  assert.equal(baked({ values: { a: '$(True ? 1 + 1 : 0)' }, references: 'dollar' }).a, 2);
  assert.deepEqual(settings(), before);
});
