import type { Environment, Plugin, ResolvedConfig } from 'vite';
import { isInside, toRelativePath } from '../base/host/locations.js';
import { getOrCreate } from '../base/tree/memo.js';
import { isVitest, readViteContext } from './build-context.js';
import {
  findCopiedAsset,
  findImportedSheet,
  describeUnservedFile,
  observeStyleSheets,
} from './disk-reads.js';
import { Generated, type GeneratedFile, isServed } from './generated.js';
import { fillPage } from './html-values.js';
import { holdsInlinedValues, inlineValues } from './inlining/inline-values.js';
import { claimLoadedVariants, findOtherVariant } from './load-config.js';
import { createPlainError, describeChosenVariants } from './messages.js';
import type { BundlerOptions } from './options.js';
import { failWith, findBannedImport, refuseUnserved, reportRun } from './rollup-hooks.js';
import { runOnce } from './run-once.js';
import { refuseLeftover, attachToDevServer, type ServerState } from './vite-server.js';

// The Vite plugin's hooks. A build runs prebake in `buildStart`; a dev server watches the project
// (vite-server.ts). Both keep the generated files in memory, where the `load` hook finds them. A
// build also inlines values, and checks that no generated file was read from disk with the wrong
// text.
//
// The disk may hold another variant (a combination of parameters, such as `env=dev`) than this
// build's: such a file `differs`. A ban is a generated file that the bundle must not import.
// `forBrowser` is the files without private `.env` values, and with the server-only ones banned.
// `failWith` throws only if it is given a message.

/**
 * The state of one dev server or build. It inherits `generated`, the files of the last good run,
 * and `failure`, the error text if the latest run failed. A plugin object may be used by several,
 * even at once.
 */
interface ViteState extends ServerState {
  readonly config: ResolvedConfig;
  /** The files that our `load` hook has served. */
  readonly loaded: Set<string>;
  /** The paths that the build's style sheets have read from the disk. */
  readonly readByStyles: Set<string>;
}

/** The `this` of a hook. Vite 5 has no `environment`. */
interface HookContext {
  readonly environment?: Environment;
}

type FindState = (context: HookContext) => ViteState;

/** What Vitest gives `configureVitest`, for its cache of modules. */
type VitestContext = Partial<
  Record<
    'defineCacheKeyGenerator' | 'experimental_defineCacheKeyGenerator',
    (generator: (module: { id: string }) => false | undefined) => void
  >
>;

interface CachedModule {
  readonly id: string;
  readonly meta: object;
}

/** The hooks of Vitest, and of a Vite that builds with Rollup. */
interface OtherHooks {
  configureVitest(context: VitestContext): void;
  shouldTransformCachedModule(module: CachedModule): true | undefined;
}

/**
 * The server's or the browser's version of the generated files, to suit this hook's environment.
 * Vite 5 has only the `ssr` flag for that.
 */
function viewGenerated({ environment }: HookContext, state: ViteState, ssr?: boolean): Generated {
  const { config, generated } = state;
  const isClient = environment
    ? environment.config.consumer === 'client'
    : !(ssr ?? config.build.ssr);
  // Under jsdom, Vitest runs the browser's modules in Node.
  return isClient && !isVitest(config) ? generated.forBrowser : generated;
}

function listImporters({ environment }: HookContext, id: string): string[] {
  const module =
    environment?.mode === 'dev' ? environment.moduleGraph.getModuleById(id) : undefined;
  return [...(module?.importers ?? [])].flatMap(({ file }) => file ?? []);
}

/**
 * The code for an import of a generated file, or `undefined` to leave it to Vite. Vite reads an
 * asset or a `?url` from disk, so those fail if the file differs there.
 */
function printModuleCode(
  file: GeneratedFile,
  id: string,
  config: ResolvedConfig,
): string | undefined {
  if (/[?&]raw\b/.test(id)) {
    return `export default ${JSON.stringify(file.text)};`;
  }
  if (file.differs && config.assetsInclude(file.path) && !/\?(?!import|(no-)?inline)/.test(id)) {
    const hint = 'import it with `?raw`, or write it to the public folder';
    throw createPlainError(describeUnservedFile(file, 'is imported as an asset', hint));
  }
  if (!/[?&]url\b/.test(id)) {
    return file.text;
  }
  if (file.differs) {
    const hint = 'import the file itself, or with `?raw`';
    throw createPlainError(describeUnservedFile(file, 'is imported with `?url`', hint));
  }
  return undefined;
}

/** The hooks that a web worker's build needs too. */
function createModuleHooks(findState: FindState): Omit<Plugin, 'name'> {
  return {
    load: {
      order: 'pre',
      handler(id, options) {
        const state = findState(this);
        const { config, failure, loaded } = state;
        const generated = viewGenerated(this, state, options?.ssr);
        const file = generated.find(id);
        if (file && isVitest(config)) {
          failWith(failure);
        }
        // A build reports banned imports in `buildEnd` instead, when all importers are known.
        if (config.command === 'serve') {
          // Until a run has succeeded, a generated file on disk cannot be trusted.
          failWith(refuseLeftover(id, state));
          failWith(generated.findBan(id)?.describe(listImporters(this, id)));
        }
        // A format such as YAML is left to other plugins, as long as it is right on disk.
        if (!file || !isServed(file)) {
          return undefined;
        }
        loaded.add(file.path);
        return printModuleCode(file, id, config);
      },
    },
    transform: {
      // After TypeScript, JSX and templates are compiled.
      order: 'post',
      handler(code, id) {
        const state = findState(this);
        return state.config.command === 'build'
          ? inlineValues(this, { code, id }, viewGenerated(this, state))
          : undefined;
      },
    },
    buildEnd(failure) {
      const state = findState(this);
      if (failure || state.config.command !== 'build') {
        return;
      }
      const generated = viewGenerated(this, state);
      // Fail if a banned file is imported, or if a file that differs was read from disk: by a style
      // sheet, by another plugin, or as an external module.
      failWith(findBannedImport(this, generated));
      failWith(findImportedSheet(state.readByStyles, generated));
      refuseUnserved(this, generated, state.loaded);
    },
    generateBundle: {
      // After Vite has added the pages and the style sheets.
      order: 'post',
      handler(_, bundle) {
        failWith(findCopiedAsset(Object.values(bundle), viewGenerated(this, findState(this))));
      },
    },
  };
}

/**
 * The generated files in the public folder that are wrong on disk. Vite copies that folder and then
 * writes the bundle over it, so emitting them as assets replaces the copies.
 */
function listPublicAssets(
  { environment }: HookContext,
  { config, generated }: ViteState,
): { type: 'asset'; fileName: string; source: string }[] {
  const { publicDir } = config;
  if (!publicDir || !(environment?.config.build ?? config.build).copyPublicDir) {
    return [];
  }
  const { bans, files } = generated.forBrowser;
  failWith(bans.find(({ path }) => isInside(publicDir, path))?.describe([publicDir]));
  return files
    .filter(({ path, differs }) => differs && isInside(publicDir, path))
    .map(({ path, text }) => ({
      type: 'asset',
      fileName: toRelativePath(publicDir, path),
      source: text,
    }));
}

export function createVitePlugin(options: BundlerOptions): Plugin {
  const states = new WeakMap<ResolvedConfig, ViteState>();
  const getState = (config: ResolvedConfig): ViteState =>
    getOrCreate(states, config, () => ({
      config,
      generated: new Generated(),
      loaded: new Set(),
      readByStyles: new Set(),
    }));
  const getOptions = ({ root }: ResolvedConfig): BundlerOptions => ({ cwd: root, ...options });
  // What `loadConfig` gave the config file. `buildStart` checks that the build agrees.
  const loadedVariants = claimLoadedVariants();
  let latest: ResolvedConfig;
  const findState: FindState = ({ environment }) => {
    const config = environment?.getTopLevelConfig() ?? latest;
    // A web worker's build has its own config, and uses the state of the main build.
    const { mainConfig } = config as { mainConfig?: ResolvedConfig | null };
    return states.get(config) ?? getState(mainConfig ?? latest);
  };
  const plugin: Plugin & OtherHooks = {
    name: 'prebake',
    ...createModuleHooks(findState),
    // A web worker is bundled apart, with none of the application's plugins.
    config: () => ({
      worker: { plugins: () => [{ name: 'prebake:worker', ...createModuleHooks(findState) }] },
    }),
    configResolved(config) {
      latest = config;
      const state = getState(config);
      if (config.command === 'build') {
        observeStyleSheets(config, (path) => state.readByStyles.add(path));
      } else if (!isVitest(config)) {
        // A dev server has no end at which to check, so the style sheet itself fails.
        observeStyleSheets(config, (path) =>
          failWith(findImportedSheet([path], state.generated.forBrowser)),
        );
      }
    },
    configureServer: (server) =>
      attachToDevServer(server, getOptions(server.config), getState(server.config)),
    // Keep generated files out of Vitest's module cache. Its key is the file on disk, which is the
    // same for every variant.
    configureVitest(context) {
      const define =
        context.defineCacheKeyGenerator ?? context.experimental_defineCacheKeyGenerator;
      const state = getState(latest);
      define?.(({ id }) => (state.generated.find(id) ? false : undefined));
    },
    buildStart: {
      order: 'pre',
      sequential: true,
      async handler() {
        const state = findState(this);
        const { config } = state;
        if (config.command !== 'build') {
          return;
        }
        const buildContext = readViteContext(config);
        const run = await runOnce(getOptions(config), buildContext);
        state.generated = run.generated;
        state.readByStyles.clear();
        reportRun(this, run);
        failWith(findOtherVariant(loadedVariants, buildContext, run.generated));
        describeChosenVariants(run.generated.runs).forEach((line) => config.logger.info(line));
      },
    },
    renderStart() {
      listPublicAssets(this, findState(this)).forEach((asset) => this.emitFile(asset));
    },
    // In a watch build, transform again whatever may hold values, since they may have changed.
    shouldTransformCachedModule: (module: CachedModule) =>
      holdsInlinedValues(module) || module.id.endsWith('.html') || undefined,
    transformIndexHtml: {
      // Before Vite reads the page's URLs, which may hold a value.
      order: 'pre',
      handler(html, { filename, server }) {
        const state = server
          ? getState(server.config)
          : findState((this as HookContext | undefined) ?? {});
        // A dev server reloads the whole page on a change, if a page has `%config.key%`
        // placeholders.
        const wasFilled = state.hasFilledPage ?? false;
        // Set the flag first, so that it stays set if `fillPage` throws.
        state.hasFilledPage = true;
        const filled = fillPage(html, filename, state.generated.outputs);
        state.hasFilledPage = wasFilled || filled !== html;
        return filled;
      },
    },
  };
  return plugin;
}
