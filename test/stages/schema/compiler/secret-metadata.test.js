import { test } from 'node:test';
import {
  assertSecretsKept,
  createProject,
  MARK,
  PAIR,
  printKeys,
  printValues,
} from '../secret-support.js';
import { ARKTYPE, JOI, VALIBOT, ZOD } from '../validator-support.js';

const LIBRARIES = {
  Zod: {
    head: `${ZOD}const s = z.string().meta(mark);\nconst pair = z.object({ a: s, b: z.string() });`,
    object: 'z.object',
    rows: {
      optional: ['s.optional()'],
      nullish: ['s.nullish().readonly()'],
      checked: ['s.min(1).refine(Boolean)'],
      described: ["s.describe('A key.')"],
      defaulted: ["s.default('')"],
      transformed: ['s.transform((text) => text.trim())'],
      pipeStart: ['s.pipe(z.string())'],
      pipeEnd: ['z.string().pipe(s)'],
      pipeMiddle: ['z.string().pipe(s).pipe(z.string())'],
      preprocessed: ['z.preprocess(String, s)'],
      lazy: ['z.lazy(() => s)'],
      union: ['z.union([z.literal(false), s])'],
      intersection: ['z.string().and(s)'],
      template: ["z.templateLiteral([s, '-text'])"],
      list: ['z.array(s)', '[SECRET]'],
      pipedList: ['z.array(z.string()).pipe(z.array(s))', '[SECRET]'],
      tuple: ['z.tuple([z.int()], s)', '[1, SECRET]'],
      record: ['z.record(z.string(), s)', '{ a: SECRET }'],
      namedRecord: ["z.record(z.enum(['a']), s)", '{ a: SECRET }'],
      catchall: ['z.object({}).catchall(s)', '{ a: SECRET }'],
      partial: ['pair.partial()', PAIR],
      pipedObject: ['z.object({ a: z.string(), b: z.string() }).pipe(pair).pipe(z.any())', PAIR],
      picks: ['pair.pick({ b: true })', '{ b: OPEN }'],
      optsOut: ["s.meta({ 'x-secret': false })", 'OPEN'],
    },
  },
  Valibot: {
    head: `${VALIBOT}const s = v.pipe(v.string(), v.metadata(mark));\nconst pair = v.object({ a: s, b: v.string() });`,
    object: 'v.object',
    rows: {
      optional: ['v.optional(s)'],
      nullish: ['v.nullish(s)'],
      checked: ['v.pipe(s, v.minLength(1))'],
      transformed: ['v.pipe(s, v.trim())'],
      pipeMiddle: ['v.pipe(v.string(), v.nullable(s), v.string())'],
      lazy: ['v.lazy(() => s)'],
      lazyByInput: ['v.lazy((_input) => s)'],
      union: ['v.union([v.literal(false), s])'],
      list: ['v.array(s)', '[SECRET]'],
      record: ['v.record(v.string(), s)', '{ a: SECRET }'],
      partial: ['v.partial(pair)', PAIR],
      intersection: ['v.intersect([v.object({ a: s }), v.object({ b: v.string() })])', PAIR],
      picks: ["v.pick(pair, ['b'])", '{ b: OPEN }'],
    },
  },
  Joi: {
    head: `${JOI}const s = Joi.string().meta(mark);`,
    object: 'Joi.object',
    rows: {
      direct: ['s.required()'],
      union: ['Joi.alternatives(Joi.boolean(), s).optional()'],
      list: ['Joi.array().items(s)', '[SECRET]'],
      nested: ['Joi.object({ a: s, b: Joi.string() })', PAIR],
    },
  },
  ArkType: {
    head: `${ARKTYPE}const s = type('string').configure(mark);`,
    object: 'type',
    rows: {
      direct: ['s'],
      union: ["s.or('false')"],
      list: ['s.array()', '[SECRET]'],
      nested: ["{ a: s, b: 'string' }", PAIR],
    },
  },
};

for (const [library, { head, object, rows }] of Object.entries(LIBRARIES)) {
  for (const validateAtStartup of [false, true]) {
    test(`x-secret holds wherever ${library} has it, with validateAtStartup: ${validateAtStartup}`, async () => {
      const module = `${MARK}${head}\nexport const schema = ${object}({\n${printKeys(rows)}});\n`;
      await assertSecretsKept(
        createProject(module, printValues(rows), { validateAtStartup }),
        rows,
      );
    });
  }
}
