import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertSecretsKept, printKeys, printValues } from '../secret-support.js';
import { errorsOf, VALIBOT, validated, ZOD } from '../validator-support.js';

const TYPES = `
/** @secret */
type Secret = string;
/** @secret */
interface Login { pass: string }
/** @secret */
type Tokens = string[];
/** @secret */
type Hidden<T> = T;
/** @secret */
type Anything = any;
/** @secret */
interface Sealed extends Plain {}
/** @secret */
type Unreached = string;
interface Plain { text: string }
interface Db { host: string; password: Secret; /** @secret */ key?: string }
interface Smtp extends Login { realm: string }
interface Box<T> { value: T; label?: string }
interface Boxed extends Box<Secret> {}
interface Heir extends Sealed { own: string }
interface Chain<T> { value: T; next?: Chain<T> }
type Maybe<T> = T | null;
type Deep<T> = T extends object ? { [K in keyof T]?: Deep<T[K]> } : T;
type Prefixed<T> = { [K in keyof T as \`x\${string & K}\`]: T[K] };
type Texts<T> = { [K in keyof T]: string };
type Without<T, K> = { [P in Exclude<keyof T, K>]: P extends keyof T ? T[P] : never };
type Label<T> = Omit<Box<T>, 'value'>;
type Widen<T> = T extends string ? string : never;
`;

const FOLLOWED = {
  direct: ['Login', '{ pass: SECRET }'],
  union: ['Secret | false'],
  withString: ['Secret | string'],
  unionOfObjects: ['Login | Plain', '{ pass: SECRET }'],
  brand: ['Secret & { __brand?: 1 }'],
  intersection: ['Login & Plain', '{ pass: SECRET, text: OPEN }'],
  namedRecord: ["Record<'a' | 'b', Secret>", '{ a: SECRET, b: SECRET }'],
  openRecord: ["Record<'a' | 'b', string>", '{ a: OPEN, b: OPEN }'],
  record: ['Record<string, Login>', '{ a: { pass: SECRET } }'],
  partialRecord: ['Partial<Record<string, Secret>>', '{ a: SECRET }'],
  mapped: ["{ [K in 'a']: Secret }", '{ a: SECRET }'],
  mappedTag: ["{ /** @secret */ [K in 'a']: string }", '{ a: SECRET }'],
  partial: ['Partial<Login>', '{ pass: SECRET }'],
  required: ['Required<Readonly<Smtp>>', '{ pass: SECRET, realm: OPEN }'],
  deep: [
    'Deep<{ db: Db; login: Login }>',
    '{ db: { host: OPEN, password: SECRET }, login: { pass: SECRET } }',
  ],
  renamed: ['Prefixed<Db>', '{ xhost: OPEN, xpassword: SECRET, xkey: SECRET }'],
  retyped: ['Texts<Smtp>', '{ pass: SECRET, realm: OPEN }'],
  maybe: ['Maybe<Secret>'],
  box: ['Box<Secret>', '{ value: SECRET, label: OPEN }'],
  openBox: ['Box<string>', '{ value: OPEN }'],
  boxes: ['Box<Secret>[]', '[{ value: SECRET }]'],
  chain: ['Chain<Secret>', '{ value: SECRET, next: { value: SECRET } }'],
  generic: ['Maybe<Hidden<Plain>>', '{ text: SECRET }'],
  plain: ['Plain', '{ text: OPEN }'],
  any: ['Box<Anything>', '{ value: SECRET }'],
  nonNullable: ['NonNullable<Maybe<Secret>>'],
  excluded: ['Exclude<Secret | false, false>'],
  indexed: ["Db['password']"],
  indexedTag: ["Db['key']"],
  indexedLogin: ["Smtp['pass']"],
  indexedHeir: ["Sealed['text']"],
  item: ['Tokens[number]'],
  list: ['Maybe<Secret>[]', '[SECRET]'],
  tuple: ['[user: string, /** @secret */ pass: string]', '[a, SECRET]'],
  rest: ['[number, ...Secret[]]', '[1, SECRET]'],
  template: ['`${Secret}-text`'],
  conditional: ['1 extends number ? Secret : string'],
  extended: ['Smtp', '{ pass: SECRET, realm: OPEN }'],
  extendedGeneric: ['Boxed', '{ value: SECRET, label: OPEN }'],
  inherited: ['Heir', '{ text: SECRET, own: OPEN }'],
  imported: ["Maybe<import('./other.js').Key>"],
  picked: ["Pick<Smtp, 'pass'>", '{ pass: SECRET }'],
  pickedHeir: ["Pick<Sealed, 'text'>", '{ text: SECRET }'],
  // None of these is an alarm.
  omits: ["Omit<Db, 'password' | 'key'>", '{ host: OPEN }'],
  omitsLogin: ["Omit<Smtp, 'pass'>", '{ realm: OPEN }'],
  picksOther: ["Pick<Smtp, 'realm'>", '{ realm: OPEN }'],
  omitsByHand: ["Without<Db, 'password' | 'key'>", '{ host: OPEN }'],
  omitsArgument: ['Label<Secret>', '{ label: OPEN }'],
  replaces: ["Omit<Db, 'password'> & { password: string }", '{ host: a, password: OPEN }'],
  indexesOther: ["Db['host']", 'OPEN'],
  names: ['{ name: keyof Login; text: string }', '{ name: pass, text: OPEN }'],
  tested: ['{ a: Secret extends string ? 1 : 2; b: string }', '{ a: 1, b: OPEN }'],
  optsOut: ['{ /** @secret false */ a: Widen<Secret> }', '{ a: OPEN }'],
};

const typed = (module, rows) =>
  validated(module, printValues(rows), {
    target: { schema: './schema.ts#Config' },
    files: { 'other.ts': '/** @secret */\nexport type Key = string;\n' },
  });

const listLines = (errors) => errors.map((text) => /^ *\d+ \| +(\w+)/m.exec(text)?.[1]).sort();

test('@secret is followed through whatever TypeScript computes, and no further', async () => {
  const module = `${TYPES}export interface Config {\n${printKeys(FOLLOWED)}}\n`;
  await assertSecretsKept(typed(module, FOLLOWED), FOLLOWED);
});

test('@secret on the whole type holds for each key', async () => {
  const rows = { a: ['string'], b: ['{ c: string }', '{ c: SECRET }'] };
  const module = `/** @secret */\nexport interface Config {\n${printKeys(rows)}}\n`;
  await assertSecretsKept(typed(module, rows), rows);
});

test('a type that loses a @secret fails at its own line', async () => {
  const rows = {
    widened: ['Widen<Secret>'],
    swallowed: ['Secret | unknown'],
    keys: ['Record<keyof Db, string>'],
    keysOfLogin: ['Record<keyof Login, string>'],
    texts: ['Texts<Box<Secret>>'],
    tested: ['Secret extends string ? string : never'],
    heir: ["Pick<Heir, 'text'>"],
  };
  const errors = await errorsOf(
    typed(`${TYPES}export interface Config {\n${printKeys(rows)}}\n`, rows),
  );
  assert.deepEqual(listLines(errors), Object.keys(rows).sort());
  errors.forEach((text) => assert.match(text, /made from a `@secret`/));
});

test('a key that loses a @secret is no error if pick leaves it out, and stays secret', async () => {
  const rows = { lost: ['Widen<Secret>'], copy: ['string', '"{lost}"'], open: ['string', 'OPEN'] };
  const module = `${TYPES}export interface Config {\n${printKeys(rows)}}\n`;
  const target = { schema: './schema.ts#Config', pick: ['copy', 'open'] };
  const box = validated(module, printValues(rows), { target });
  await assertSecretsKept(box, rows);
  assert.match(box.read('generated/config/load.ts'), /LOST/);
});

const VALIDATORS = `${ZOD}${VALIBOT}
const mark = { 'x-secret': true };
const token = z.string().meta(mark);
const hide = <T extends z.ZodType>(schema: T) => schema.meta({ 'x-secret': true });
const db = z.object({ host: z.string(), password: token });
const login = z.object({ pass: z.string() }).meta(mark);
/** @secret */
const tagged = z.string();
const mail = v.object({ from: v.string(), key: v.pipe(v.string(), v.metadata(mark)) });
const unreached = z.string().meta({ 'x-secret': true });
`;

test("a validator's x-secret holds where only its inferred type is named", async () => {
  const rows = {
    direct: ["z.string().meta({ 'x-secret': true, 'x-env': 'THE_VARIABLE' })"],
    wrapped: ['token.optional()'],
    helper: ['hide(z.string())'],
    tagged: ['tagged'],
    list: ['z.array(token)', '[SECRET]'],
    lazy: ['z.lazy(() => token)'],
    whole: ['login', '{ pass: SECRET }'],
    nested: ["db.refine((one) => one.password !== '')", '{ host: OPEN, password: SECRET }'],
    shorthand: ['z.object({ token })', '{ token: SECRET }'],
    spread: ['z.object({ ...db.shape })', '{ host: OPEN, password: SECRET }'],
    part: ['db.shape.password'],
    renamed: ['db.transform((one) => ({ pin: one.password }))', '{ pin: SECRET }'],
    otherPart: ['db.shape.host', 'OPEN'],
    picks: ['z.object({ a: z.string(), b: token }).pick({ a: true })', '{ a: OPEN }'],
    header: ["z.object({ 'x-secret': z.string() })", '{ x-secret: OPEN }'],
  };
  const others = {
    valibot: ['v.InferOutput<typeof mail>', '{ from: OPEN, key: SECRET }'],
    single: ['z.infer<typeof token>'],
  };
  const module = `${VALIDATORS}const schema = z.object({\n${printKeys(rows)}});
export type Config = z.infer<typeof schema> & {\n${printKeys(others)}};\n`;
  const box = typed(module, { ...rows, ...others });
  await assertSecretsKept(box, { ...rows, ...others });
  assert.match(box.read('generated/config/load.ts'), /THE_VARIABLE/);
});

test('an x-secret that cannot be read without running the validator fails', async () => {
  const rows = {
    decided: ["z.string().meta({ 'x-secret': Boolean(1) })"],
    taken: [
      "z.object({ a: z.string().meta({ 'x-secret': true }) }).transform(({ a }) => ({ b: a }))",
    ],
  };
  const module = `${ZOD}const late = z.string();
  z.globalRegistry.add(late, { 'x-secret': true });
const schema = z.object({\n${printKeys(rows)} late });
export type Config = z.infer<typeof schema>;\n`;
  assert.deepEqual(listLines(await errorsOf(typed(module, rows))), ['decided', 'taken', 'z']);
});

test('a mark that Zod drops from an object is read from the text', async () => {
  const rows = {
    partial: ['login.partial()', '{ pass: SECRET }'],
    tagged: ['tagged'],
    open: ['z.string()', 'OPEN'],
  };
  const module = `${VALIDATORS}export const schema = z.object({\n${printKeys(rows)}});\n`;
  await assertSecretsKept(validated(module, printValues(rows)), rows);
});
