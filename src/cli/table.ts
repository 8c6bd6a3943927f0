import type { Define } from './cli.js';
import { define as check } from './commands/check.js';
import { define as gen } from './commands/gen.js';

type Commands = Readonly<Record<string, () => Promise<{ define: Define }>>>;

/**
 * The commands, under their headings and in the order of `--help`. `gen` and `check` are in the
 * command's main file. Any other is loaded when it is run.
 */
export const COMMANDS: Readonly<Record<string, Commands>> = {
  'Every day:': {
    init: () => import('./commands/init.js'),
    gen: () => Promise.resolve({ define: gen }),
    check: () => Promise.resolve({ define: check }),
    explain: () => import('./commands/explain.js'),
    diff: () => import('./commands/diff.js'),
    run: () => import('./commands/run.js'),
  },
  'Inspect:': {
    bake: () => import('./commands/bake.js'),
    shop: () => import('./commands/shop.js'),
    lint: () => import('./commands/lint.js'),
    report: () => import('./commands/report.js'),
  },
  'Build and deploy:': {
    variants: () => import('./commands/variants.js'),
    inputs: () => import('./commands/inputs.js'),
    verify: () => import('./commands/verify.js'),
  },
  'Change values:': {
    set: () => import('./commands/set.js'),
    secrets: () => import('./commands/secrets.js'),
    versions: () => import('./commands/versions.js'),
  },
};
