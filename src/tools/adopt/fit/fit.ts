// Fits a project to the package that `init` finds: its modules, its bundler, its scripts and its git files.
import { Log } from '../../../base/diagnostics/log.js';
import { attempt, ignore } from '../../../base/diagnostics/problem.js';
import type { Host } from '../../../base/host/host.js';
import { locateProject, openProject } from '../../../pipeline/open-project.js';
import { hasActiveVariant } from '../../../stages/project/project.js';
import { PackageFacts } from '../package-facts.js';
import { type PackageJson, withScripts } from '../package-json.js';
import type { Plan, PlannedProject } from '../plan.js';
import { listValidatorSteps, type Replacement } from '../validator/adopt-validator.js';
import {
  type Building,
  type Chooser,
  notesOnScripts,
  type ScriptParams,
  scriptsFor,
} from './build-scripts.js';
import { declareTags } from './editor-files.js';
import { type Bundler, findBundler } from './find-bundler.js';
import { ignoring, markingOutput, notesOnIgnoredOutput } from './git-files.js';
import { nextSteps } from './next-steps.js';
import {
  type Entry,
  importLineFor,
  outFolder,
  type OutputForm,
  outputFormOf,
  settingsFor,
} from './output-form.js';
import { NO_PLUGIN, type PluginStep, pluginStep } from './plugin-step.js';
import { packageManagerOf } from './workspace.js';

export interface InitOptions {
  /** Whether the imports of node-config are rewritten. */
  readonly rewrite?: boolean;
}

/** What `init` does beside its plan's files. */
export interface Fit {
  /** The plan's project, with the settings of its output. */
  readonly project: PlannedProject | undefined;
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

/** A package with a bundler may be a server too. In a browser, no variable would choose for `current`. */
function runsServer({ scripts }: PackageJson, facts: PackageFacts): boolean {
  const isStarted = /\b(node|nodemon|tsx|ts-node)\b/.test(scripts.start ?? '');
  return isStarted || SERVER_PACKAGES.some((name) => facts.has(name));
}

/** `current` serves a server, if a variable can choose each parameter. */
function entryFor({ params }: PlannedProject, plan: Plan, isServer: boolean): Entry {
  const parameters = Object.values(params);
  const canChoose = parameters.every(({ values, from }) => values.length === 1 || from.length > 0);
  // Parameters that a kept recipe tests are still to be declared.
  const isKnown = parameters.length > 0 || plan.adopted !== undefined;
  return isServer && canChoose && isKnown ? 'current' : 'index';
}

/** The parameters that a project which is already there leaves to its build to choose. */
function listOpenParams({ root }: Host): ScriptParams {
  const session = attempt(ignore, () => openProject(locateProject({ cwd: root }), new Log()));
  const targets = (session?.project.targets ?? []).filter(hasActiveVariant);
  return Object.fromEntries(
    targets.flatMap(({ params }) => params.map((each) => [each.name, each])),
  );
}

function chooserOf(plugin: PluginStep, hasChoice: boolean): Chooser {
  if (plugin.isInPlace) {
    return 'plugin';
  }
  return hasChoice ? 'gen' : 'start-up';
}

function fitScripts(manifest: PackageJson, building: Building): Omit<Fit, 'project' | 'steps'> {
  const changes = scriptsFor(manifest.scripts, building);
  const scripts = Object.keys(changes);
  return {
    files: scripts.length > 0 ? { 'package.json': withScripts(manifest.text, changes) } : {},
    scripts,
    notes: notesOnScripts(manifest.scripts, building),
  };
}

function notesOnPlugin({ name }: Bundler, manifest: PackageJson, facts: PackageFacts): string[] {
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

/** What takes the place of a validator's result. A site's `config` lacks the server's variables. */
function describeReplacement(form: OutputForm, entry: Entry): Replacement {
  const module = entry === 'current' ? entry : 'load';
  return {
    printImport: (folder) => importLineFor(form, module, folder),
    expression: module === 'load' ? 'load()' : 'config',
  };
}

export function fitPackage(
  host: Host,
  manifest: PackageJson,
  plan: Plan,
  { rewrite }: InitOptions,
): Fit {
  const facts = new PackageFacts(host);
  const bundler = findBundler(host, facts);
  const { project } = plan;
  if (!project) {
    const plugin = bundler ? pluginStep(host, bundler, 'keep') : NO_PLUGIN;
    const params = listOpenParams(host);
    const chooser = chooserOf(plugin, Object.keys(params).length > 0);
    return {
      ...fitScripts(manifest, { chooser, bundler, params }),
      project,
      steps: [],
    };
  }
  const isServer = !bundler || (plan.isServer === true && runsServer(manifest, facts));
  const entry = entryFor(project, plan, isServer);
  const form = outputFormOf({ host, facts, manifest, bundler: isServer ? undefined : bundler });
  const plugin = bundler && entry === 'index' ? pluginStep(host, bundler, 'edit') : NO_PLUGIN;
  const chooser = chooserOf(plugin, entry === 'index');
  const scripts = fitScripts(manifest, { chooser, bundler, params: project.params });
  const out = outFolder(form);
  const tags = declareTags(host);
  return {
    project: { ...project, settings: { ...settingsFor(form, entry), ...project.settings } },
    out,
    files: {
      ...scripts.files,
      ...tags.files,
      ...plugin.files,
      ...markingOutput(host, out),
      ...(plan.localFile !== undefined && ignoring(host, plan.localFile)),
    },
    scripts: scripts.scripts,
    notes: [
      ...scripts.notes,
      ...tags.notes,
      ...(bundler && plugin.isInPlace ? notesOnPlugin(bundler, manifest, facts) : []),
      ...notesOnIgnoredOutput(host, out, form.language),
    ],
    steps: nextSteps({
      manager: packageManagerOf(host, manifest),
      isInstalled: facts.has('prebake'),
      usesNodeConfig: facts.has('config') && !rewrite,
      hasGenScript: scripts.scripts.includes('gen'),
      form,
      entry,
      plugin,
      project,
      validatorSteps: project.settings.validateAtStartup
        ? listValidatorSteps(host, describeReplacement(form, entry))
        : [],
    }),
  };
}
