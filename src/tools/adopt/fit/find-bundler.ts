// Finds which bundler or framework builds a package, from its dependencies, scripts and config
// files, and in which modes its scripts run it.
import { listFolderNames } from '../../../base/host/files/files.js';
import { isNonArrayObject } from '../../../base/host/foreign-values.js';
import type { Host } from '../../../base/host/host.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import type { PackageFacts } from '../package-facts.js';

/** How a config file takes our plugin. */
export interface PluginUse {
  /** The entry point: `prebake/vite`. */
  readonly module: string;
  /** The keys that lead to the array of plugins. Absent where the plugin wraps the whole config. */
  readonly path?: readonly string[];
}

export interface BundlerCall {
  /** Its command is `build`, or Expo's `export`. */
  readonly builds: boolean;
  /** The value of `--mode`, or those of Angular's `--configuration`. */
  readonly modes: readonly string[];
}

export interface DetectedBundler {
  readonly name: string;
  /** Absent if we have no plugin for it. */
  readonly plugin: PluginUse | undefined;
  /** Its config files that are in the package's root. */
  readonly configs: readonly string[];
  /** Whether it runs without a config file, so that a new one with only the plugin is complete. */
  readonly needsNoConfig: boolean;
  /** Whether a script points it at another config file or folder than the usual ones. */
  readonly isRedirected: boolean;
  /**
   * The modes that the scripts name, and Angular's configurations that have values of their own.
   */
  readonly modes: readonly string[];
  /** What a script asks of it, if the script runs it. */
  findCall(script: string): BundlerCall | undefined;
}

interface BundlerKind {
  readonly package: string;
  /** Its command, which also starts its config file's name. */
  readonly word: string;
  readonly plugin?: PluginUse;
  /** A package that has it is an application for browsers, whatever its scripts are. */
  readonly isFramework?: boolean;
}

const PLUGINS = ['plugins'];

/** A framework comes before the bundler that it is built on. */
const KINDS: readonly BundlerKind[] = [
  { package: 'next', word: 'next', plugin: { module: 'prebake/next' }, isFramework: true },
  {
    package: 'astro',
    word: 'astro',
    plugin: { module: 'prebake/vite', path: ['vite', 'plugins'] },
    isFramework: true,
  },
  { package: 'nuxt', word: 'nuxt', isFramework: true },
  { package: '@angular/cli', word: 'ng', isFramework: true },
  { package: 'react-scripts', word: 'react-scripts', isFramework: true },
  { package: '@vue/cli-service', word: 'vue-cli-service', isFramework: true },
  { package: 'gatsby', word: 'gatsby', isFramework: true },
  { package: 'expo', word: 'expo', isFramework: true },
  { package: 'react-native', word: 'react-native', isFramework: true },
  { package: 'vite', word: 'vite', plugin: { module: 'prebake/vite', path: PLUGINS } },
  { package: 'webpack', word: 'webpack', plugin: { module: 'prebake/webpack', path: PLUGINS } },
  { package: 'rollup', word: 'rollup', plugin: { module: 'prebake/rollup', path: PLUGINS } },
  { package: 'esbuild', word: 'esbuild', plugin: { module: 'prebake/esbuild', path: PLUGINS } },
  { package: 'parcel', word: 'parcel' },
  { package: '@rsbuild/core', word: 'rsbuild' },
  { package: '@rspack/cli', word: 'rspack' },
];

/** These run Vite by commands of their own, and have no index.html. */
const VITE_FRAMEWORKS = ['@react-router/dev', '@remix-run/dev', '@sveltejs/kit'];

/**
 * These find their config file in the folder that is named after the command, as in `vite build
 * web`.
 */
const TAKES_FOLDER = ['next', 'vite', 'astro'];

/**
 * Whether a script's words after the bundler's name choose a config file other than `configs`, or
 * another root.
 */
function usesOtherConfig(
  words: string,
  { word }: BundlerKind,
  configs: readonly string[],
): boolean {
  const [, named] = /\s(?:-c|--config)[\s=]+(?:\.\/)?([^\s-]\S*)/.exec(words) ?? [];
  if (named !== undefined) {
    return !configs.includes(named);
  }
  const rest = words.replace(/^\s+(build|dev|serve|preview|start|lint|check|sync)\b/, '');
  return (
    /\s--root\b/.test(words) || (TAKES_FOLDER.includes(word) && /^\s+(?!\.(\s|$))[^\s-]/.test(rest))
  );
}

/**
 * A mode that can name an environment and a file. Any other, such as `$MODE`, is left to the shell.
 */
const PLAIN_MODE = /^\w[\w.-]*$/;

/** Reads a script's words after the bundler's name. */
function readCall(words: string, { word }: BundlerKind): BundlerCall {
  const flag = word === 'ng' ? '-c|--configuration' : '-m|--mode';
  const [, given = ''] = new RegExp(`\\s(?:${flag})[\\s=]+["']?([^\\s"')]+)`).exec(words) ?? [];
  return {
    builds: /^\s+(build|export)\b/.test(words),
    // To webpack, `none` is no mode.
    modes: given.split(',').filter((mode) => PLAIN_MODE.test(mode) && mode !== 'none'),
  };
}

/**
 * The configurations in angular.json that swap a file or define a value. Others set such things as
 * a locale.
 */
function listAngularModes(facts: PackageFacts): string[] {
  const { parse } = loadPackage<typeof import('jsonc-parser')>('jsonc-parser');
  const visit = (value: unknown, parent: string): string[] =>
    Object.entries(isNonArrayObject(value) ? value : {}).flatMap(([name, child]) => {
      const hasValues =
        isNonArrayObject(child) && (child.fileReplacements ?? child.define) !== undefined;
      return parent === 'configurations' && hasValues ? name : visit(child, name);
    });
  return visit(parse(facts.readText('angular.json')), '').filter((mode) => PLAIN_MODE.test(mode));
}

/** The text of each script, and of each file that a script runs, as `node build.mjs` does. */
function readScriptTexts(facts: PackageFacts, scripts: readonly string[]): string[] {
  const files = scripts.flatMap((script) => script.match(/[\w./-]+\.[cm]?[jt]s\b/g) ?? []);
  return [...scripts, ...files.map((file) => facts.readText(file))];
}

/** The evidence that a package uses one bundler. */
interface BundlerSigns {
  readonly isRun: boolean;
  readonly hasConfig: boolean;
  /** A script runs a file that imports it. */
  readonly isImported: boolean;
}

/** Having a bundler installed is not enough: other tools bring their own. */
function isUsed(
  kind: BundlerKind,
  { isRun, hasConfig, isImported }: BundlerSigns,
  facts: PackageFacts,
): boolean {
  if (isRun) {
    return true;
  }
  // A server may have Vite, and its config file, for Vitest alone.
  if (kind.word === 'vite' && facts.has('vitest')) {
    return facts.readText('index.html') !== '' || VITE_FRAMEWORKS.some((name) => facts.has(name));
  }
  const isEnough = kind.isFramework === true || kind.word === 'vite' || isImported;
  return hasConfig || (facts.has(kind.package) && isEnough);
}

/** The bundler that builds the package, if any does. */
export function findBundler(host: Host, facts: PackageFacts): DetectedBundler | undefined {
  // NestJS can use webpack, but what it builds is a server.
  if (facts.has('@nestjs/core')) {
    return undefined;
  }
  const names = listFolderNames(host.root).sort();
  const scripts = Object.values(facts.scripts);
  const texts = readScriptTexts(facts, scripts);
  for (const kind of KINDS) {
    const { word, plugin } = kind;
    const command = new RegExp(
      `(?:^|[\\s;&|(])${word}(?:-cli|-dev-server)?(?=\\s|$)([^;&|]*)`,
      'g',
    );
    const configName = new RegExp(`^${word}\\.config\\.[cm]?[jt]s$`);
    const configs = names.filter((name) => configName.test(name));
    const listCalls = (script: string): string[] =>
      Array.from(script.matchAll(command), ([, words = '']) => words);
    const calls = scripts.flatMap(listCalls);
    const isImported = texts.some((text) => new RegExp(`['"]${kind.package}['"]`).test(text));
    if (
      isUsed(kind, { isRun: calls.length > 0, hasConfig: configs.length > 0, isImported }, facts)
    ) {
      const modes =
        word === 'ng'
          ? listAngularModes(facts)
          : calls.flatMap((words) => readCall(words, kind).modes);
      return {
        name: kind.package,
        plugin,
        configs,
        needsNoConfig: TAKES_FOLDER.includes(word),
        isRedirected: calls.some((words) => usesOtherConfig(words, kind, configs)),
        modes: [...new Set(modes)],
        findCall(script) {
          const all = listCalls(script).map((words) => readCall(words, kind));
          return all.find(({ builds }) => builds) ?? all[0];
        },
      };
    }
  }
  return undefined;
}
