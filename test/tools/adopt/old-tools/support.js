import fc from 'fast-check';

/** Seeded samples. `SEED` and `RUNS` in the environment ask for others, or for more. */
export function samples(arbitrary, runs) {
  const { SEED = 20, RUNS = runs } = process.env;
  return fc.sample(arbitrary, { seed: Number(SEED), numRuns: Number(RUNS) });
}

/** An object with some of these keys. */
export const someOf = (keys, value) =>
  fc.record(Object.fromEntries(keys.map((key) => [key, value])), {
    requiredKeys: [],
    noNullPrototype: true,
  });
