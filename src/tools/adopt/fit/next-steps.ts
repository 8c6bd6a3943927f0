import type { PlannedProject } from '../plan.js';
import { type Entry, importLineFor, outFolder, type OutputForm } from './output-form.js';
import type { PluginStep } from './plugin-step.js';
import type { PackageManager } from './workspace.js';

interface SetUp {
  readonly manager: PackageManager;
  readonly isInstalled: boolean;
  /** Whether imports of node-config are still to be rewritten. */
  readonly usesNodeConfig: boolean;
  readonly hasGenScript: boolean;
  readonly form: OutputForm;
  readonly entry: Entry;
  readonly plugin: PluginStep;
  readonly project: PlannedProject;
  /** What puts the package's own validator to work. */
  readonly validatorSteps: readonly string[];
}

const COMMANDS: Record<PackageManager, { install: string; execute: string }> = {
  npm: { install: 'npm install --save-dev', execute: 'npx' },
  pnpm: { install: 'pnpm add --save-dev', execute: 'pnpm exec' },
  yarn: { install: 'yarn add --dev', execute: 'yarn' },
  bun: { install: 'bun add --dev', execute: 'bunx' },
};

/** How production gets its values, and what the user must set for that. */
function productionStep({ entry, project }: SetUp): string[] {
  return Object.entries(project.params).flatMap(([name, parameter]) => {
    const { values, production, from } = parameter;
    // Of NODE_CONFIG_ENV and NODE_ENV, the weaker is the usual one.
    const variable = from.at(-1);
    if (
      values.length === 1 ||
      (entry === 'current' && parameter.default !== undefined && production === undefined)
    ) {
      return [];
    }
    if (entry === 'current') {
      return [`In production, start the program with ${variable}=${production ?? `<${name}>`}.`];
    }
    if (production === undefined && parameter.default === undefined) {
      return [
        `Give \`${name}\` a \`production\` value in prebake.yaml: a build takes no first value.`,
      ];
    }
    return [`A build ships ${name}=${production ?? parameter.default}.`];
  });
}

export function nextSteps(setUp: SetUp): string[] {
  const { manager, isInstalled, hasGenScript, form, entry, plugin } = setUp;
  const { install, execute } = COMMANDS[manager];
  const place = form.folder === '' ? 'beside package.json' : `in ${form.folder}/`;
  return [
    ...(isInstalled ? [] : [`Install prebake:\n${install} <its git URL or tarball>`]),
    ...setUp.validatorSteps,
    hasGenScript ? `${manager} run gen` : `${execute} prebake gen`,
    `Import the configuration. From a file ${place}:\n${importLineFor(form, entry)}`,
    ...(entry === 'current' && setUp.usesNodeConfig
      ? [`\`${execute} prebake init --rewrite\` changes each import of node-config that is left.`]
      : []),
    ...(plugin.byHand.length > 0 ? [plugin.byHand.join('\n')] : []),
    ...productionStep(setUp),
    `Commit ${outFolder(form)}/, and run \`${execute} prebake check\` in CI.`,
  ];
}
