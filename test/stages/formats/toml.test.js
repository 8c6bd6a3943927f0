import { fileCases } from './support.js';

const long = 'x'.repeat(200_000);
const keys = Array.from({ length: 500 }, (_, i) => `k${i}`);
const many = keys.map((key) => `${key} = 1\n`).join('');

fileCases('a.toml', {
  'tables of every kind': {
    text: 'a.b = 1\n[t.u]\nc = {d.e = [1, {f = true}]}\n[[l]]\n[l.m]\n"x.y" = 1\n[[l]]\n[t]\n__proto__ = 2',
    gives: {
      a: { b: 1 },
      t: { u: { c: { d: { e: [1, { f: true }] } } }, ['__proto__']: 2 },
      l: [{ m: { 'x.y': 1 } }, {}],
    },
  },
  numbers: {
    text: 'a = [1_000, 0b11, 0o17, 0xff, 1.10, -inf, 9_223_372_036_854_775_807]',
    gives: { a: [1000, 3, 15, 255, 1.1, -Infinity, 9223372036854775807n] },
  },
  'dates stay as typed': {
    text: 'a = [2024-03-01, 2024-03-01 10:00:00.500+02:00, 07:32]',
    gives: { a: ['2024-03-01', '2024-03-01 10:00:00.500+02:00', '07:32'] },
  },
  'very long strings': {
    text: `a = "${long}\\u00e9\\""\nb = '''\r\n${long}\r\n\\n'''\nc = """${long}\\\n  y"""\nd = 1`,
    gives: { a: `${long}é"`, b: `${long}\n\\n`, c: `${long}y`, d: 1 },
  },
  'a bad escape in a very long string': { text: `a = "${long}\\q"`, fails: 'syntax 1:5' },
  'a key twice': {
    text: '[s]\na = 1\n[t]\na = 1\nb = 1\n"a" = [\n2]',
    fails: 'duplicate-key 6:1 4:1',
  },
  'a table twice': { text: '[a.b]\nx = 1\n[a.b]\nx = 1', fails: 'duplicate-key 3:4 1:4' },
  'a key twice, far apart': { text: `[t]\n${many}k0 = 2`, fails: 'duplicate-key 502:1 2:1' },
  'a long table, with brackets at the start of lines': {
    text: `[[t]]\n[[t]]\n${many}l = [\n[1]\n]\ns = """\n[u]\n"""`,
    gives: {
      t: [{}, { ...Object.fromEntries(keys.map((key) => [key, 1])), l: [[1]], s: '[u]\n' }],
    },
  },
  'a table over a value': { text: 'a = {b = 1}\n[a.c]', fails: 'duplicate-key 2:2 1:1' },
  'text without quotes': { text: 'a = 1\nb = word', fails: 'syntax 2:5' },
});
