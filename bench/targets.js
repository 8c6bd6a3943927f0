// The targets, by the name that selects them. Each limits the median of one subject (`of`), as a
// multiple of another's (`to`) or else in its measure's unit. A row with no `limit` is only shown.

const tenfold = (what, of, to) => [
  { title: `Ten times the ${what}: time`, of, to, limit: 11 },
  { title: `Ten times the ${what}: memory`, of, to, limit: 11, measure: 'memory' },
];

const schemas = {
  app: 'no schema',
  'app-type': 'a type',
  'app-zod': 'Zod',
  'app-zod-type': 'z.infer',
};

const edited = (workload, to, limit) => ({
  title: `app, one value edited: ${schemas[workload]}`,
  of: `edited ${workload}`,
  to,
  limit,
});

const firstGen = (workload, to, limit) => ({
  title: `First gen of ${workload}`,
  of: `gen ${workload}`,
  to,
  limit,
});

/** What `npm run bench` measures unless it is given rows. */
export const USUAL_ROWS = ['unchanged', 'edited', 'app', 'app10', 'fleet', 'start'];

export const targets = {
  unchanged: Object.entries(schemas).map(([workload, name]) => ({
    title: `app, nothing changed: ${name}`,
    of: `unchanged ${workload}`,
    to: 'node',
    limit: 1.5,
  })),
  edited: [
    edited('app', 'node', 3.2),
    edited('app-type', 'node', 4.5),
    edited('app-zod-type', 'node'),
    edited('app-zod', 'parse app-zod', 1.7),
  ],
  app: [firstGen('app', 'script app', 1.2), firstGen('app', 'jsonnet app', 0.6)],
  app10: [firstGen('app10', 'script app10', 2), firstGen('app10', 'jsonnet app10', 0.6)],
  fleet: [firstGen('fleet-compact', 'script fleet', 1.3), firstGen('fleet', 'script fleet')],
  start: [
    {
      title: 'Start with current and ten start-up keys, bundled',
      of: 'current-bundled app-current',
      to: 'node',
      limit: 1.25,
    },
    { title: 'The same as ES modules', of: 'current app-current', to: 'node', limit: 1.25 },
  ],
  cold: [{ title: 'First gen of app after the install', of: 'cold-gen app', to: 'gen app' }],
  compact: [
    {
      title: 'fleet, compact: size of the output',
      of: 'output fleet-compact',
      limit: 0.75,
      measure: 'size',
    },
    {
      title: 'fleet, compact: changed by one edited value',
      of: 'output fleet-compact',
      limit: 3,
      measure: 'files',
    },
    {
      title: 'fleet, compact: tsc with all',
      of: 'tsc-all fleet-compact',
      to: 'tsc-index fleet-compact',
      limit: 2,
    },
    {
      title: 'fleet, compact: start with all, bundled',
      of: 'start fleet-compact',
      to: 'node',
      limit: 1.6,
    },
  ],
  schema: [
    {
      title: 'fleet with a full native schema',
      of: 'gen fleet-schema',
      to: 'gen fleet',
      limit: 1.25,
    },
  ],
  check: ['app', 'app10', 'fleet'].map((name) => ({
    title: `check of ${name}`,
    of: `check ${name}`,
    to: `gen ${name}`,
    limit: 1,
  })),
  keys: tenfold('keys', 'gen app10', 'gen app'),
  variants: tenfold('variants', 'gen fleet', 'gen fleet-tenth'),
  watch: [
    {
      title: "One tenant's file edited under --watch",
      of: 'watch fleet',
      to: 'gen fleet',
      limit: 0.15,
    },
  ],
  import: [
    {
      title: 'Importing app as JavaScript',
      of: 'import app-js',
      to: 'node-config app',
      limit: 1 / 50,
    },
  ],
};
