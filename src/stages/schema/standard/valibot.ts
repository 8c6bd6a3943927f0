// Valibot, whose schemas and actions are plain objects.
import { describeValibot } from './describe-valibot.js';
import { guardRule, guardSchema, guardTransform } from './open-value.js';
import type { Library } from './standard-schema.js';
import { isValibot, KEEPS_VALUE, type ValibotPart } from './valibot-part.js';

/** The parts that have their guards. A schema from a package is the same object in each run of a watch. */
const guarded = new WeakSet<object>();

const GUARDS = { schema: guardSchema, validation: guardRule, transformation: guardTransform };

function guard(part: unknown): void {
  if (!isValibot(part) || part.kind === 'metadata' || guarded.has(part)) {
    return;
  }
  guarded.add(part);
  const { '~run': run, getter } = part;
  const around = GUARDS[part.kind];
  if (!KEEPS_VALUE.includes(part.type)) {
    part['~run'] = (state, config) => around(state, (own) => run.call(part, own, config));
  }
  if (getter) {
    part.getter = new Proxy(getter, {
      apply(target, _, [input]) {
        const inner = target(input);
        guard(inner);
        return inner;
      },
    });
  }
  [...Object.values(part), ...Object.values(part.entries ?? {})].flat().forEach(guard);
}

export function valibotLibrary(schema: ValibotPart): Library {
  return {
    describe: (side) => describeValibot(schema, side),
    describesTransforms: true,
    allowOpenValues: () => guard(schema),
  };
}
