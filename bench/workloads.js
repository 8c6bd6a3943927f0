// The seeded workloads, as data that knows nothing of the tools that are measured on them.

const env = ['dev', 'staging', 'prod'];
const region = ['eu', 'us', 'ap', 'sa'];
const tenants = (count) =>
  Array.from({ length: count }, (_, index) => `t${String(index + 1).padStart(2, '0')}`);
const fleet = { keys: 2000, params: { env, region, tenant: tenants(20) } };

export const workloads = {
  app: { keys: 1000, params: { env } },
  'app-type': { keys: 1000, params: { env }, schema: 'type' },
  'app-zod': { keys: 1000, params: { env }, schema: 'zod' },
  'app-zod-type': { keys: 1000, params: { env }, schema: 'z.infer' },
  app10: { keys: 10_000, params: { env } },
  fleet,
  'fleet-schema': { ...fleet, schema: 'native' },
  'fleet-compact': { ...fleet, variants: 'compact' },
  'fleet-tenth': { ...fleet, params: { env, region, tenant: tenants(2) } },
  'app-current': { keys: 1000, params: { env }, emit: ['js', 'current'], from: 'APP_ENV' },
  'app-js': { keys: 1000, params: { env }, emit: ['js'] },
};

/** The share of the keys that one override file sets. */
const shares = { env: 0.1, region: 0.01, tenant: 0.01 };
const words = [
  'amber',
  'birch',
  'cedar',
  'delta',
  'ember',
  'fjord',
  'grove',
  'heron',
  'inlet',
  'juniper',
];
const types = ['int', 'int', 'float', 'string', 'string', 'string', 'bool', 'array'];

/** Whole numbers below a limit, from a linear congruential generator. */
function seeded(seed) {
  return (limit) => {
    seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((seed / 2 ** 32) * limit);
  };
}

function randomValue(type, random) {
  const word = () => `${words[random(words.length)]}-${random(1000)}`;
  if (type === 'int') {
    return random(65_536);
  }
  if (type === 'float') {
    return random(100) + [0.25, 0.5, 0.75][random(3)];
  }
  if (type === 'bool') {
    return random(2) === 1;
  }
  return type === 'array' ? Array.from({ length: 1 + random(4) }, word) : word();
}

/**
 * A workload's `base`, and its `overrides` by parameter and value. Each is a map from a key to its
 * value. A key is `{ path, type }`; a reference is `{ target }`, with a `prefix` if it stands
 * inside text.
 */
export function createWorkload(name) {
  const { keys: count, ...settings } = workloads[name];
  const random = seeded(1);
  const keys = Array.from({ length: count }, (_, index) => ({
    path: [
      `section${Math.floor(index / 100)}`,
      `group${Math.floor(index / 10) % 10}`,
      `key${index % 10}`,
    ],
    type: types[random(types.length)],
  }));
  const base = new Map(keys.map((key) => [key, randomValue(key.type, random)]));

  const targets = keys.filter(
    (key, index) => index % 20 !== 19 && ['int', 'string'].includes(key.type),
  );
  for (let index = 19; index < count; index += 20) {
    const target = targets[random(targets.length)];
    const prefix = index % 40 === 19 ? 'https://example.com/' : undefined;
    keys[index].type = prefix ? 'string' : target.type;
    base.set(keys[index], { target, prefix });
  }

  const override = (share) => {
    const chosen = new Set();
    while (chosen.size < count * share) {
      chosen.add(keys[random(count)]);
    }
    return new Map(
      keys.filter((key) => chosen.has(key)).map((key) => [key, randomValue(key.type, random)]),
    );
  };
  const overrides = Object.fromEntries(
    Object.entries(settings.params).map(([param, values]) => [
      param,
      Object.fromEntries(values.map((value) => [value, override(shares[param])])),
    ]),
  );
  return { ...settings, base, overrides };
}

/** Every combination of parameter values, each as a list in the parameters' order. */
export function variantsOf({ params }) {
  return Object.values(params).reduce(
    (all, values) => all.flatMap((some) => values.map((v) => [...some, v])),
    [[]],
  );
}

/** A layer as nested objects, with each value passed through `leaf`. */
export function nest(layer, leaf = (value) => value) {
  const tree = {};
  for (const [key, value] of layer) {
    const [section, group, name] = key.path;
    ((tree[section] ??= {})[group] ??= {})[name] = leaf(value, key);
  }
  return tree;
}

/** A variant as one layer, with its references unresolved. */
export function mixLayers({ base, overrides }, variant) {
  const layers = Object.values(overrides).map((byValue, index) => byValue[variant[index]]);
  return new Map([base, ...layers].flatMap((layer) => [...layer]));
}

/** The values that every tool must give for a variant. */
export function expectedValues(workload, variant) {
  const mixed = mixLayers(workload, variant);
  return nest(mixed, (value) => {
    if (!value.target) {
      return value;
    }
    return value.prefix ? value.prefix + mixed.get(value.target) : mixed.get(value.target);
  });
}
