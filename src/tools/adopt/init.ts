// `prebake init`, in four steps:
// 1. Choose a setup: adopt another tool's files, or start from example files.
// 2. Fit it to the package's modules, bundler and scripts, and write the files.
// 3. Try the new project out, and compare its values with the old tool's if that is installed.
// 4. With `--rewrite`, point the imports of node-config at the generated code.
//
// A setup is the files that `init` will write, among them the recipe, which lists the configuration
// files to merge. A layout is another tool's files, in their order of precedence.
import { join } from 'node:path';
import type { Diagnostic } from '../../base/diagnostics/diagnostic.js';
import { formatNameList } from '../../base/diagnostics/wording.js';
import { writeAtomically } from '../../base/host/files/write-atomically.js';
import { Host } from '../../base/host/host.js';
import { PROJECT_FILES } from '../../pipeline/open-project.js';
import { adoptLayout } from './adopt-layout.js';
import { findLayouts } from './find-layouts.js';
import { addSchemaComment } from './fit/editor-files.js';
import { findBundler } from './fit/find-bundler.js';
import { type PackageFit, fitPackage, type InitOptions } from './fit/fit.js';
import { describeConfiguredPackages } from './fit/workspace.js';
import { PackageFacts } from './package-facts.js';
import { type PackageJson, readPackageJson } from './package-json.js';
import { type Proof, compareWithOldTool } from './proof/prove.js';
import { rewriteImports, type Rewriting } from './rewrite/rewrite.js';
import { type Setup, type SetupProject, PROJECT_FILE, printProjectFile, RECIPE } from './setup.js';
import { createStarter } from './starter.js';
import { findTrialSecrets, type TrialBuild, tryProject } from './trial.js';

/** What `init` did. It holds no value of any file. */
export interface InitResult {
  /** The other tool's files that the recipe now reads, in words. */
  readonly adopted: string | undefined;
  readonly created: readonly string[];
  /** The package's own files that were added to. */
  readonly changed: readonly string[];
  /** The scripts of package.json that were added or changed. */
  readonly scripts: readonly string[];
  /** Whether package.json depends on prebake. */
  readonly installed: boolean;
  /** What will behave differently than with the old tool. */
  readonly notes: readonly string[];
  /** What the user does next, in order. A step's further lines are code. */
  readonly steps: readonly string[];
  /** What was left out, and changes a value. */
  readonly losses: readonly string[];
  /** The places and keys of likely secrets. */
  readonly secrets: readonly string[];
  /** What `prebake gen` will say of the new project. */
  readonly diagnostics: readonly Diagnostic[];
  /** Absent if the old tool is not installed. */
  readonly proof: Proof | undefined;
  /** What `--rewrite` did. Its `unserved` are the uses of node-config to change by hand. */
  readonly rewriting: Rewriting | undefined;
}

/**
 * `packages` has a note for each workspace package with configuration. If there is one, no example
 * files are made.
 */
function chooseSetup(host: Host, packages: readonly string[]): Setup {
  const exists = (name: string): boolean => host.kindOf(join(host.root, name)) !== undefined;
  const project = PROJECT_FILES.find(exists);
  if (project) {
    return { files: {}, notes: [`${project} is already here, and is kept as it is.`] };
  }
  if (exists(RECIPE)) {
    const notes = [
      `${RECIPE} is already here, and is kept. List its parameters under \`params\` in ${PROJECT_FILE}.`,
    ];
    return { project: { params: {}, settings: {} }, files: {}, notes };
  }
  const { near, below, others, advice } = findLayouts(host);
  // `near` layouts are in the root or a tool's usual folder. One from `below`, in a sub-folder, is
  // adopted only if it is the only one there. A `rule` names a layout's files by pattern.
  const [layout, ...rest] = [...near, ...(below.length === 1 ? below : [])].filter(
    ({ files, rule }) => (rule ?? files).length > 0,
  );
  if (layout) {
    const setup = adoptLayout(host, layout);
    const notAdopted = rest.map(
      ({ title }) => `Not adopted, as a recipe follows one tool: ${title}.`,
    );
    const files = Object.entries(setup.files).filter(([name]) => !exists(name));
    return {
      ...setup,
      files: Object.fromEntries(files),
      notes: [...setup.notes, ...notAdopted, ...advice, ...packages],
    };
  }
  if (packages.length > 0) {
    return { files: {}, notes: ['This is the root of a workspace.', ...packages] };
  }
  const notes = [
    ...advice,
    ...[...near, ...below].flatMap(({ files, losses = [] }) => (files.length === 0 ? losses : [])),
    ...below.map(({ title }) => `To adopt ${title}, run \`prebake init\` there.`),
  ];
  // `others` are files that seem to be configuration, whatever their tool.
  if (others.length > 0) {
    notes.push(
      `The order of ${formatNameList(others, 'and')} is not known. To use such a file, list it in ${RECIPE}.`,
    );
  }
  const modes = findBundler(host, new PackageFacts(host))?.modes ?? [];
  return createStarter(notes, exists, modes);
}

/**
 * Writes the project file and tries it out. Any warning that would fail the build is then set to
 * `warn` in that file, so that the project builds at once.
 */
async function writeProject(host: Host, project: SetupProject, out: string): Promise<TrialBuild> {
  const write = (contents: SetupProject): void =>
    writeAtomically(
      join(host.root, PROJECT_FILE),
      addSchemaComment(PROJECT_FILE, printProjectFile(contents), out, host),
    );
  write(project);
  const trial = await tryProject(host.root);
  if (trial.raised.length > 0) {
    write({ ...project, warnings: trial.raised });
  }
  return trial;
}

function rewriteAfterTrial({ runs: [run] }: TrialBuild): Rewriting | undefined {
  if (!run) {
    return undefined;
  }
  const { host, project } = run.session;
  // Rewrite only if the package depends on `config`: with TypeScript's `baseUrl`, that may be the
  // name of the program's own module.
  if (!new PackageFacts(host).has('config')) {
    return { changed: [], unserved: [] };
  }
  // The files that the trial read are configuration, and are not rewritten.
  return rewriteImports(host, project.targets, new Set(host.inputs.listPaths('file')));
}

/** Whether nothing is wrong, and every value is as it was. */
export function hasSucceeded({ diagnostics, losses, proof, rewriting }: InitResult): boolean {
  const faults = [
    ...diagnostics.filter(
      ({ severity, code }) => severity === 'error' || code === 'not-carried-over',
    ),
    ...losses,
    ...(proof?.differences ?? []),
    ...(rewriting?.unserved ?? []),
  ];
  return faults.length === 0;
}

const NO_TRIAL = { diagnostics: [], runs: [] };
const NO_FIT: PackageFit = { project: undefined, files: {}, scripts: [], notes: [], steps: [] };

/** A folder that neither has a project nor gets one is left as it is. */
function fitIfProject(
  host: Host,
  manifest: PackageJson,
  setup: Setup,
  options: InitOptions,
): PackageFit {
  const hasProject = PROJECT_FILES.some((name) => host.kindOf(join(host.root, name)));
  return setup.project || hasProject ? fitPackage(host, manifest, setup, options) : NO_FIT;
}

function writeFiles(host: Host, files: Setup['files']): { created: string[]; changed: string[] } {
  const [created, changed]: [string[], string[]] = [[], []];
  for (const [name, text] of Object.entries(files)) {
    const path = join(host.root, name);
    (host.kindOf(path) ? changed : created).push(name);
    writeAtomically(path, text);
  }
  return { created, changed };
}

/**
 * Sets up the package in a folder. It only adds to the files that are there, and rewrites imports
 * only if asked.
 */
export async function initPackage(root: string, options: InitOptions = {}): Promise<InitResult> {
  const host = new Host({ root });
  const manifest = readPackageJson(host);
  const setup = chooseSetup(host, describeConfiguredPackages(host, manifest));
  const fit = fitIfProject(host, manifest, setup, options);
  const { project, out = '' } = fit;
  const setupFiles = Object.entries(setup.files).map(
    ([name, text]) => [name, addSchemaComment(name, text, out, host)] as const,
  );
  const { created, changed } = writeFiles(host, {
    ...Object.fromEntries(setupFiles),
    ...fit.files,
  });
  // The project file comes last: it is what tells a second run that the first one finished.
  const trial = project && (await writeProject(host, project, out));
  const { diagnostics, runs } = trial ?? NO_TRIAL;
  const [run] = runs;
  const builds = diagnostics.every(({ severity }) => severity !== 'error');
  return {
    adopted: setup.adopted,
    created: project ? [PROJECT_FILE, ...created] : created,
    changed,
    scripts: fit.scripts,
    installed: new PackageFacts(host).has('prebake'),
    notes: [...setup.notes, ...fit.notes],
    steps: fit.steps,
    losses: setup.losses ?? [],
    secrets: trial && setup.adopted ? findTrialSecrets(trial) : [],
    diagnostics,
    proof: setup.oldTool && run && builds ? compareWithOldTool(setup.oldTool, run) : undefined,
    rewriting:
      options.rewrite && builds ? rewriteAfterTrial(trial ?? (await tryProject(root))) : undefined,
  };
}
