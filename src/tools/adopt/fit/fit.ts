// Fits the project that `init` sets up to the package around it: the form of the generated modules,
// the bundler's plugin, the scripts and git's files. It returns the changes and the user's next
// steps, and writes nothing.
//
// A program imports one of two generated modules. `current` chooses its variant (one value of each
// parameter, such as `env=prod`) from variables when it starts. `index` holds the variant that
// `prebake gen`, or a bundler's plugin, chose during the build.
import { Log } from '../../../base/diagnostics/log.js';
import { tryStep, ignore } from '../../../base/diagnostics/problem.js';
import type { Host } from '../../../base/host/host.js';
import { locateProject, openProject } from '../../../pipeline/open-project.js';
import { hasActiveVariant } from '../../../stages/project/project.js';
import { ignoreLocalFile, markOutputAsGenerated, listIgnoredOutputNotes } from '../git-files.js';
import { PackageFacts } from '../package-facts.js';
import { type PackageJson, setScripts } from '../package-json.js';
import type { Setup, SetupProject } from '../setup.js';
import { listValidatorSteps, type ValidatorReplacement } from '../validator/adopt-validator.js';
import {
  type BuildSetup,
  type VariantChooser,
  listScriptNotes,
  type ScriptParams,
  listScriptChanges,
} from './build-scripts.js';
import { declareTags } from './editor-files.js';
import { type DetectedBundler, findBundler } from './find-bundler.js';
import {
  type EntryModule,
  printConfigImport,
  getOutFolder,
  type OutputForm,
  chooseOutputForm,
  toOutputSettings,
} from './output-form.js';
import { NO_PLUGIN, preparePlugin, type PluginStep } from './plugin-step.js';
import { type PackageManager, detectPackageManager } from './workspace.js';

interface StepContext {
  readonly manager: PackageManager;
  readonly isInstalled: boolean;
  /** Whether imports of node-config are still to be rewritten. */
  readonly usesNodeConfig: boolean;
  readonly hasGenScript: boolean;
  readonly form: OutputForm;
  readonly entry: EntryModule;
  readonly plugin: PluginStep;
  readonly project: SetupProject;
  /** The steps that make prebake run the package's own validator. */
  readonly validatorSteps: readonly string[];
}

const COMMANDS: Record<PackageManager, { install: string; execute: string }> = {
  npm: { install: 'npm install --save-dev', execute: 'npx' },
  pnpm: { install: 'pnpm add --save-dev', execute: 'pnpm exec' },
  yarn: { install: 'yarn add --dev', execute: 'yarn' },
  bun: { install: 'bun add --dev', execute: 'bunx' },
};

/** How production gets its values, and what the user must set for that. */
function listProductionSteps({ entry, project }: StepContext): string[] {
  return Object.entries(project.params).flatMap(([name, parameter]) => {
    const { values, production, from } = parameter;
    // The last variable is the usual one: NODE_ENV, and not NODE_CONFIG_ENV.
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

/** What the user must do after `init`, in order. */
function listNextSteps(context: StepContext): string[] {
  const { manager, isInstalled, hasGenScript, form, entry, plugin } = context;
  const { install, execute } = COMMANDS[manager];
  const place = form.folder === '' ? 'beside package.json' : `in ${form.folder}/`;
  return [
    ...(isInstalled ? [] : [`Install prebake:\n${install} <its git URL or tarball>`]),
    ...context.validatorSteps,
    hasGenScript ? `${manager} run gen` : `${execute} prebake gen`,
    `Import the configuration. From a file ${place}:\n${printConfigImport(form, entry)}`,
    ...(entry === 'current' && context.usesNodeConfig
      ? [`\`${execute} prebake init --rewrite\` changes each import of node-config that is left.`]
      : []),
    ...(plugin.byHand.length > 0 ? [plugin.byHand.join('\n')] : []),
    ...listProductionSteps(context),
    `Commit ${getOutFolder(form)}/, and run \`${execute} prebake check\` in CI.`,
  ];
}

export interface InitOptions {
  /** Whether the imports of node-config are rewritten. */
  readonly rewrite?: boolean;
}

/** The changes that `init` makes to the package, beside writing the setup's own files. */
export interface PackageFit {
  /** The setup's project, with the settings for its output added. */
  readonly project: SetupProject | undefined;
  /** The folder of that project's output, from the package's root. */
  readonly out?: string;
  /** The whole text of each file of the package that is made or changed. */
  readonly files: Readonly<Record<string, string>>;
  /** The names of the scripts that are added or changed. */
  readonly scripts: readonly string[];
  readonly notes: readonly string[];
  /** What the user does next, in order. A step's further lines are code. */
  readonly steps: readonly string[];
}

const SERVER_PACKAGES = ['config', 'express', 'fastify', 'koa', 'hono'];

/** Whether a package with a bundler is a server too. Only a server has variables for `current`. */
function runsServer({ scripts }: PackageJson, facts: PackageFacts): boolean {
  const isStarted = /\b(node|nodemon|tsx|ts-node)\b/.test(scripts.start ?? '');
  return isStarted || SERVER_PACKAGES.some((name) => facts.has(name));
}

/**
 * A server imports `current`, if a variable can choose each parameter. All else imports `index`.
 */
function chooseEntry({ params }: SetupProject, setup: Setup, isServer: boolean): EntryModule {
  const parameters = Object.values(params);
  const canChoose = parameters.every(({ values, from }) => values.length === 1 || from.length > 0);
  // `adopted` is set if another tool's files are taken over. With an existing recipe (prebake's own
  // list of files), the parameters are unknown until the user declares them.
  const isKnown = parameters.length > 0 || setup.adopted !== undefined;
  return isServer && canChoose && isKnown ? 'current' : 'index';
}

/** The parameters of an existing project that are chosen at build time. */
function listOpenParams({ root }: Host): ScriptParams {
  // A project that cannot be read has none. `hasActiveVariant` keeps the configurations whose
  // generated files depend on the variant that `gen` chose.
  const session = tryStep(ignore, () => openProject(locateProject({ cwd: root }), new Log()));
  const targets = (session?.project.targets ?? []).filter(hasActiveVariant);
  return Object.fromEntries(
    targets.flatMap(({ params }) => params.map((each) => [each.name, each])),
  );
}

function pickChooser(plugin: PluginStep, hasChoice: boolean): VariantChooser {
  if (plugin.isInPlace) {
    return 'plugin';
  }
  return hasChoice ? 'gen' : 'start-up';
}

function fitScripts(
  manifest: PackageJson,
  building: BuildSetup,
): Omit<PackageFit, 'project' | 'steps'> {
  const changes = listScriptChanges(manifest.scripts, building);
  const scripts = Object.keys(changes);
  return {
    files: scripts.length > 0 ? { 'package.json': setScripts(manifest.text, changes) } : {},
    scripts,
    notes: listScriptNotes(manifest.scripts, building),
  };
}

function listPluginNotes(
  { name }: DetectedBundler,
  manifest: PackageJson,
  facts: PackageFacts,
): string[] {
  const notes: string[] = [];
  if (runsServer(manifest, facts)) {
    notes.push(
      `Code that ${name} does not bundle imports the default variant, in production too. Give a server its own target, with \`current\` in its \`emit\`.`,
    );
  }
  if (name === 'next') {
    notes.push(
      '`next start` loads the Next.js config, so prebake must be installed where that runs.',
    );
  }
  return notes;
}

/**
 * The code that replaces the user's call of a validator. A site needs `load()`, since its `config`
 * lacks the server's variables.
 */
function describeReplacement(form: OutputForm, entry: EntryModule): ValidatorReplacement {
  const module = entry === 'current' ? entry : 'load';
  return {
    printImport: (folder) => printConfigImport(form, module, folder),
    expression: module === 'load' ? 'load()' : 'config',
  };
}

export function fitPackage(
  host: Host,
  manifest: PackageJson,
  setup: Setup,
  { rewrite }: InitOptions,
): PackageFit {
  const facts = new PackageFacts(host);
  const bundler = findBundler(host, facts);
  const { project } = setup;
  // The package has a prebake project already, so only its scripts are changed.
  if (!project) {
    const plugin = bundler ? preparePlugin(host, bundler, 'keep') : NO_PLUGIN;
    const params = listOpenParams(host);
    const chooser = pickChooser(plugin, Object.keys(params).length > 0);
    return {
      ...fitScripts(manifest, { chooser, bundler, params }),
      project,
      steps: [],
    };
  }
  // `setup.isServer`: the adopted tool, such as node-config, chose its environment at start-up.
  const isServer = !bundler || (setup.isServer === true && runsServer(manifest, facts));
  const entry = chooseEntry(project, setup, isServer);
  const form = chooseOutputForm({ host, facts, manifest, bundler: isServer ? undefined : bundler });
  const plugin = bundler && entry === 'index' ? preparePlugin(host, bundler, 'edit') : NO_PLUGIN;
  const chooser = pickChooser(plugin, entry === 'index');
  const scripts = fitScripts(manifest, { chooser, bundler, params: project.params });
  const out = getOutFolder(form);
  // Adds our YAML tags to VS Code's settings.
  const tags = declareTags(host);
  return {
    project: { ...project, settings: { ...toOutputSettings(form, entry), ...project.settings } },
    out,
    files: {
      ...scripts.files,
      ...tags.files,
      ...plugin.files,
      ...markOutputAsGenerated(host, out),
      ...(setup.localFile !== undefined && ignoreLocalFile(host, setup.localFile)),
    },
    scripts: scripts.scripts,
    notes: [
      ...scripts.notes,
      ...tags.notes,
      ...(bundler && plugin.isInPlace ? listPluginNotes(bundler, manifest, facts) : []),
      ...listIgnoredOutputNotes(host, out, form.language),
    ],
    steps: listNextSteps({
      manager: detectPackageManager(host, manifest),
      isInstalled: facts.has('prebake'),
      usesNodeConfig: facts.has('config') && !rewrite,
      hasGenScript: scripts.scripts.includes('gen'),
      form,
      entry,
      plugin,
      project,
      // `validateAtStartup` means that the generated code will run the package's Zod schema or the
      // like.
      validatorSteps: project.settings.validateAtStartup
        ? listValidatorSteps(host, describeReplacement(form, entry))
        : [],
    }),
  };
}
