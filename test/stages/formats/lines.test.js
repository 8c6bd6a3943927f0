import { fileCases } from './support.js';

fileCases('a.ini', {
  'sections nest, and defaults feed them': {
    text: 'top = 1\n[a.b]\nKey.x: u=v\n[DEFAULT]\nttl = 5\n[a] ; why\nttl = 6\n[ empty ]',
    gives: { top: '1', a: { b: { ttl: '5', 'Key.x': 'u=v' }, ttl: '6' }, empty: { ttl: '5' } },
  },
  'values stay whole': {
    text: 'a = x;y#z\nb = C:\\new\nc =\nd = #fff\ne = "x" or "y"',
    gives: { a: 'x;y#z', b: 'C:\\new', c: '', d: '#fff', e: '"x" or "y"' },
  },
  'quotes around a value': {
    text: 'a = " x ; y " ; why\nb = \'z\'',
    gives: { a: ' x ; y ', b: 'z' },
  },
  'continued lines': {
    text: 'a = 1\n  2\n\n  ; c\n  3\n\nb =\n  x = y',
    gives: { a: '1\n2\n\n3', b: '\nx = y' },
  },
  'keys that are all indented': {
    text: '[s]\n\ta = 1\n\tb = 2\n[t]\n\u00a0c = 3',
    gives: { s: { a: '1', b: '2' }, t: { c: '3' } },
  },
  'a key that is indented by mistake': {
    text: 'a = 1\n b = 2',
    gives: { a: '1\nb = 2' },
    warns: 'syntax 2:2',
  },
  'a comment after a value': { text: 'a = 1 ; why', gives: { a: '1 ; why' }, warns: 'syntax 1:7' },
  'defaults that feed nothing': { text: '[DEFAULT]\na = 1', gives: {}, warns: 'syntax 1:1' },
  'a key twice': { text: '[s]\na = 1\na = 2', fails: 'duplicate-key 3:1 2:1' },
  'a section twice': { text: '[s]\n[s]', fails: 'duplicate-key 2:1 1:1' },
  'a section that is also a key': { text: 's = 1\n[s]', fails: 'duplicate-key 2:1 1:1' },
  'a sub-section that is also a key': { text: '[s]\nt = 1\n[s.t]', fails: 'duplicate-key 3:1 2:1' },
  'a key with no value': { text: '[s]\nflag', fails: 'syntax 2:1' },
  'an open section': { text: '[s\na = 1', fails: 'syntax 1:1' },
});

fileCases('.env', {
  'quotes, comments and export': {
    text: '# c\nexport A = one two # why\nB="x\\ny # z"\nC=`"\'`\nD=\nE: 1\nF="1\n2"\nG="C:\\dir\\"\nexport=1',
    gives: {
      A: 'one two',
      B: 'x\ny # z',
      C: '"\'',
      D: '',
      E: '1',
      F: '1\n2',
      G: 'C:\\dir\\',
      export: '1',
    },
  },
  references: {
    text: 'A=1\nB="${A}{A}"\nC=\'${A}\'\nD=${NONE:-x}',
    gives: { A: '1', B: '1{A}', C: '${A}', D: 'x' },
  },
  'names nest': {
    text: 'DB__HOST=h\na.b=1\n__proto__=2',
    gives: { DB: { HOST: 'h' }, 'a.b': '1', ['__proto__']: '2' },
  },
  'a # that cuts a value short': { text: 'A=x#y', gives: { A: 'x' }, warns: 'syntax 1:4' },
  'the last of two names wins': {
    text: 'A=1\nA=2',
    gives: { A: '2' },
    warns: 'duplicate-key 2:1 1:1',
  },
  'a line with no value': { text: 'A=1\nB', fails: 'syntax 2:1' },
  'an open quote takes no later line': { text: 'A="x\nB="y"', fails: 'syntax 1:3' },
});

fileCases('a.properties', {
  separators: {
    text: '! c\n# d \\\na=1\nb : 2\n  c 3\nd\ne==\nf\\ \\:g=x ; y#z',
    gives: { a: '1', b: '2', c: '3', d: '', e: '=', 'f :g': 'x ; y#z' },
  },
  'escapes and continued lines': {
    text: 'a=\\u00eb\\t\\\\\nb=1,\\\n   #2\nc=\\\n  x\\ \nd=y\\',
    gives: { a: 'ë\t\\', b: '1,#2', c: 'x ', d: 'y' },
  },
  'a name that is a value and a parent': {
    text: 'x.a.b.c=2\nx.a=1\nx.d.e=${x.a.b.c}',
    gives: { x: { a: '1', 'a.b.c': '2', d: { e: '2' } } },
  },
  'an escaped reference': { text: 'a=\\${b} {0}', gives: { a: '${b} {0}' } },
  'the last of two keys wins': {
    text: 'a=1\na=2',
    gives: { a: '2' },
    warns: 'duplicate-key 2:1 1:1',
  },
  'a space at the end': { text: 'a=1 ', gives: { a: '1 ' }, warns: 'odd-space 1:4' },
  'quotes around a value': {
    text: 'a="x"\nb=\\"y"',
    gives: { a: '"x"', b: '"y"' },
    warns: 'syntax 1:3',
  },
  'a comment after a value': { text: 'a=1 # why', gives: { a: '1 # why' }, warns: 'syntax 1:5' },
  'a Windows path': { text: 'a=C:\\data\\x', gives: { a: 'C:datax' }, warns: 'syntax 1:5' },
  'a short \\u': { text: 'a=C:\\users', fails: 'syntax 1:5' },
});
