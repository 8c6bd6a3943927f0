// Decides which scripts of package.json must run `prebake gen` first, and with what arguments.
// `gen` goes into the `build` script itself: modern Yarn runs no `prebuild`, and a package may have
// one.
//
// `gen` writes the generated code for one variant: one value of each parameter, such as `env=prod`.
// Unless a value is named, it takes each parameter's first, or with `--build` its `production` one.
import { formatNameList } from '../../../base/diagnostics/wording.js';
import type { SetupParameter } from '../setup.js';
import type { DetectedBundler, BundlerCall } from './find-bundler.js';

type Scripts = Readonly<Record<string, string>>;

const GEN = 'prebake gen';
const ANGULAR = '@angular/cli';
const USUAL_MODES = ['development', 'production'];
const RUNS_GEN = /\bprebake gen\b|\b(?:run|yarn|pnpm) gen\b/;
/** A `start` script that starts a dev server, and not the built program. */
const STARTS_DEV_SERVER =
  /\b(?:serve|develop|dev|dev-server|(?:react-scripts|expo) start|parcel)\b|^vite$/;

/** What chooses the variant: the bundler's plugin, the program when it starts, or `prebake gen`. */
export type VariantChooser = 'plugin' | 'start-up' | 'gen';

/** Brackets the script if needed: in `gen && a; b`, `b` would run after a failed `gen`. */
function prependCommand(command: string, script: string): string {
  if (script.trim() === '') {
    return command;
  }
  // It has no `;`, `||`, line break or lone `&`.
  const isOneChain = !/;|\|\||(?<![&>])&(?![&>])|\n/.test(script);
  return `${command} && ${isOneChain ? script : `(${script})`}`;
}

/** Whether a script, or the one that runs before it, runs `gen` already. */
function runsGen(scripts: Scripts, name: string): boolean {
  const text = `${scripts[`pre${name}`] ?? ''}\n${scripts[name] ?? ''}`;
  return text.includes(GEN) || (RUNS_GEN.test(text) && (scripts.gen ?? GEN).includes(GEN));
}

function isDevScript(name: string, script: string): boolean {
  return name === 'dev' || name === 'serve' || (name === 'start' && STARTS_DEV_SERVER.test(script));
}

/**
 * The parameters of the project, with what `init` needs of each. `from` lists the environment
 * variables that may choose its value.
 */
export type ScriptParams = Readonly<
  Record<string, Pick<SetupParameter, 'values' | 'production' | 'from'>>
>;

/** How the package is built. */
export interface BuildSetup {
  readonly chooser: VariantChooser;
  readonly bundler: DetectedBundler | undefined;
  readonly params: ScriptParams;
}

/** The parameter and the value that one of a bundler's modes stands for. */
function matchMode(modes: readonly string[], params: ScriptParams): [string, string] | undefined {
  const wanted = modes.flatMap((mode) => (mode === 'development' ? [mode, 'dev'] : mode));
  const matches = wanted.flatMap((value) =>
    Object.keys(params)
      .filter((name) => params[name]?.values.includes(value))
      .map((name): [string, string] => [name, value]),
  );
  // Of `production,staging`, Angular lets the last win.
  return matches.at(-1);
}

/**
 * The `gen` command for a script. It names the bundler's mode, unless `gen` would pick that anyway.
 * A build with `--mode staging` gives `prebake gen --build env=staging`.
 */
function printGen(
  purpose: 'build' | 'dev',
  modes: readonly string[],
  params: ScriptParams,
): string {
  const command = purpose === 'build' ? `${GEN} --build` : GEN;
  const [name, value] = matchMode(modes, params) ?? [];
  const parameter = params[name ?? ''];
  const usual = purpose === 'build' ? parameter?.production : parameter?.values[0];
  return value === undefined || value === usual ? command : `${command} ${name}=${value}`;
}

/**
 * The environments that a script names, weakest first: by a variable, a mode, or a file for
 * env-cmd.
 */
function listAskedModes(
  script: string,
  call: BundlerCall | undefined,
  params: ScriptParams,
): string[] {
  const variables = Object.values(params).flatMap(({ from }) => from);
  const assigned = [...script.matchAll(/\b(\w+)=([\w.-]+)/g)]
    .filter(([, variable = '']) => variables.includes(variable))
    .map(([, , value = '']) => value);
  const files = Array.from(script.matchAll(/\.env\.([\w-]+)/g), ([, env = '']) => env);
  const asked = [...assigned, ...(call?.modes ?? []), ...files];
  // An unusual name wins: `--mode production` says how to build, and `staging` for which
  // environment.
  const unusual = asked.filter((mode) => !USUAL_MODES.includes(mode));
  return [...asked, ...unusual];
}

function isBuildScript(name: string, call: BundlerCall | undefined): boolean {
  return name === 'build' || (call !== undefined && (call.builds || name.startsWith('build:')));
}

/** The `gen` that must run before a script, if any must. */
function chooseGen(name: string, script: string, building: BuildSetup): string | undefined {
  const { chooser, bundler, params } = building;
  // The bundler's command in the script, if it has one: whether it `builds`, and in which `modes`.
  const call = bundler?.findCall(script);
  const modes = listAskedModes(script, call, params);
  if (isBuildScript(name, call)) {
    const asked = modes.length > 0 ? modes : ['production'];
    return chooser === 'gen' ? printGen('build', asked, params) : GEN;
  }
  if (chooser !== 'gen') {
    return undefined;
  }
  // Dev servers and tests need `gen` too, since a build leaves production's values on disk.
  if (isDevScript(name, script) || (call && (modes.length > 0 || STARTS_DEV_SERVER.test(script)))) {
    return printGen('dev', modes, params);
  }
  const isTest = name === 'test' && !script.includes('no test specified');
  return isTest ? printGen('dev', ['test'], params) : undefined;
}

/** The scripts to add or to change, with their new text. */
export function listScriptChanges(scripts: Scripts, building: BuildSetup): Scripts {
  const changes: Record<string, string> = Object.hasOwn(scripts, 'gen') ? {} : { gen: GEN };
  if (building.chooser === 'plugin') {
    return changes;
  }
  const all = { ...listAngularScripts(scripts, building), ...scripts, build: scripts.build ?? '' };
  for (const [name, script] of Object.entries(all)) {
    const gen = runsGen(scripts, name) ? undefined : chooseGen(name, script, building);
    if (gen !== undefined) {
      changes[name] = prependCommand(gen, script);
    }
  }
  return changes;
}

/**
 * A build script for each of Angular's configurations that has none, as `ng` alone cannot choose.
 */
function listAngularScripts(scripts: Scripts, { bundler, params }: BuildSetup): Scripts {
  const built = Object.values(scripts)
    .map((script) => bundler?.findCall(script))
    .flatMap((call) => (call?.builds ? call.modes : []));
  const modes = (bundler?.name === ANGULAR ? bundler.modes : []).filter(
    (mode) => ![...built, ...USUAL_MODES].includes(mode) && matchMode([mode], params),
  );
  return Object.fromEntries(
    modes.map((mode) => [`build:${mode}`, `ng build --configuration ${mode}`]),
  );
}

/**
 * Warns that without a plugin a bundler ships the generated files as they are, whatever its mode.
 */
function listModeNotes({ bundler, params }: BuildSetup): string[] {
  const notes: string[] = [];
  const [name = 'env'] = Object.keys(params);
  if (bundler?.name === ANGULAR) {
    notes.push(
      `\`--configuration\` does not choose the variant: \`npm run build -- --configuration staging\` ships production's values. Give each configuration a script that starts with \`${GEN} --build ${name}=<value>\`.`,
    );
  }
  if (bundler?.name === 'expo') {
    notes.push(
      `\`expo export\` and EAS ship the variant that is on disk. Run \`${GEN} --build\` before them: for EAS, in the script \`eas-build-post-install\`.`,
    );
  }
  const unmatched = (bundler?.modes ?? []).filter(
    (mode) => !USUAL_MODES.includes(mode) && !matchMode([mode], params),
  );
  if (unmatched.length > 0) {
    notes.push(
      `No parameter has the value ${formatNameList(unmatched)}, so a build in that mode ships production's values.`,
    );
  }
  return notes;
}

/** Problems in the existing scripts that the user must mend. */
export function listScriptNotes(scripts: Scripts, building: BuildSetup): string[] {
  const { chooser } = building;
  const notes = chooser === 'gen' ? listModeNotes(building) : [];
  if (scripts.gen !== undefined && !RUNS_GEN.test(scripts.gen)) {
    notes.push(`package.json already has a \`gen\` script, which is kept. Add \`${GEN}\` to it.`);
  }
  const own = `${scripts.prebuild ?? ''}\n${scripts.build ?? ''}`;
  if (chooser === 'gen' && /\bprebake gen(?![^;&|\n]*(?:--build|=))/.test(own)) {
    notes.push(
      `The build runs plain \`${GEN}\`, which takes each parameter's first value. Make it \`${GEN} --build\`.`,
    );
  }
  return notes;
}
