import type { Environment, Plugin, ResolvedConfig } from 'vite';
import { isInside, relativePath } from '../base/host/locations.js';
import { remember } from '../base/tree/memo.js';
import { findCopiedAsset, findImportedSheet, notServedMessage } from './disk-reads.js';
import { Generated, type GeneratedFile, isServed } from './generated.js';
import { fillPage } from './html-values.js';
import { holdsInlinedValues, inlineValues } from './inlining/inline-values.js';
import { claimLoadedVariants, findOtherVariant } from './load-config.js';
import { plainError, variantLines } from './messages.js';
import type { BundlerOptions } from './options.js';
import { failWith, findBannedImport, refuseUnserved, report } from './rollup-hooks.js';
import { runOnce } from './run-once.js';
import { isVitest, readOccasion } from './vite-occasion.js';
import { refuseLeftover, type Serving } from './vite-requests.js';
import { serve } from './vite-server.js';
import { observeStyleSheets } from './vite-style-sheets.js';

/** One server or build. A plugin object may be in several, in turn or at once. */
interface State extends Serving {
  readonly config: ResolvedConfig;
  /** The paths of the files that the build has had from memory. */
  readonly loaded: Set<string>;
  /** The paths that the build's style sheets have read from the disk. */
  readonly readByStyles: Set<string>;
}

/** The `this` of a hook. Vite 5 has no `environment`. */
interface Context {
  readonly environment?: Environment;
}

type StateOf = (context: Context) => State;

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

/** The generated files as this hook's environment must see them. Vite 5 tells only by `ssr`. */
function viewGenerated({ environment }: Context, state: State, ssr?: boolean): Generated {
  const { config, generated } = state;
  const isClient = environment
    ? environment.config.consumer === 'client'
    : !(ssr ?? config.build.ssr);
  // Under jsdom, Vitest runs the browser's modules in Node.
  return isClient && !isVitest(config) ? generated.forBrowser : generated;
}

function importersOf({ environment }: Context, id: string): string[] {
  const module =
    environment?.mode === 'dev' ? environment.moduleGraph.getModuleById(id) : undefined;
  return [...(module?.importers ?? [])].flatMap(({ file }) => file ?? []);
}

function codeOf(file: GeneratedFile, id: string): string | undefined {
  if (/[?&]raw\b/.test(id)) {
    return `export default ${JSON.stringify(file.text)};`;
  }
  if (!/[?&]url\b/.test(id)) {
    return file.text;
  }
  if (file.differs) {
    const hint = 'import the file itself, or with `?raw`';
    throw plainError(notServedMessage(file, 'is imported with `?url`', hint));
  }
  return undefined;
}

/** The hooks that a web worker's build needs too. */
function moduleHooks(stateOf: StateOf): Omit<Plugin, 'name'> {
  return {
    load: {
      order: 'pre',
      handler(id, options) {
        const state = stateOf(this);
        const { config, failure, loaded } = state;
        const generated = viewGenerated(this, state, options?.ssr);
        const file = generated.find(id);
        if (file && isVitest(config)) {
          failWith(failure);
        }
        // A build waits for `buildEnd`, which knows every importer.
        if (config.command === 'serve') {
          failWith(refuseLeftover(id, state));
          failWith(generated.findBan(id)?.describe(importersOf(this, id)));
        }
        if (!file || !isServed(file)) {
          return undefined;
        }
        loaded.add(file.path);
        return codeOf(file, id);
      },
    },
    transform: {
      // After TypeScript, JSX and templates are compiled.
      order: 'post',
      handler(code, id) {
        const state = stateOf(this);
        return state.config.command === 'build'
          ? inlineValues(this, { code, id }, viewGenerated(this, state))
          : undefined;
      },
    },
    buildEnd(failure) {
      const state = stateOf(this);
      if (failure || state.config.command !== 'build') {
        return;
      }
      const generated = viewGenerated(this, state);
      failWith(findBannedImport(this, generated));
      failWith(findImportedSheet(state.readByStyles, generated));
      refuseUnserved(this, generated, state.loaded);
    },
    generateBundle: {
      // After Vite has added the pages and the style sheets.
      order: 'post',
      handler(_, bundle) {
        failWith(findCopiedAsset(Object.values(bundle), viewGenerated(this, stateOf(this))));
      },
    },
  };
}

/** Vite copies the public folder from the disk, and then writes the bundle over it. These are the files to write. */
function listPublicAssets(
  { environment }: Context,
  { config, generated }: State,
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
      fileName: relativePath(publicDir, path),
      source: text,
    }));
}

export function vitePlugin(options: BundlerOptions): Plugin {
  const states = new WeakMap<ResolvedConfig, State>();
  const stateFor = (config: ResolvedConfig): State =>
    remember(states, config, () => ({
      config,
      generated: new Generated(),
      loaded: new Set(),
      readByStyles: new Set(),
    }));
  const optionsFor = ({ root }: ResolvedConfig): BundlerOptions => ({ cwd: root, ...options });
  const loadedVariants = claimLoadedVariants();
  let latest: ResolvedConfig;
  const stateOf: StateOf = ({ environment }) => {
    const config = environment?.getTopLevelConfig() ?? latest;
    const { mainConfig } = config as { mainConfig?: ResolvedConfig | null };
    return states.get(config) ?? stateFor(mainConfig ?? latest);
  };
  const plugin: Plugin & OtherHooks = {
    name: 'prebake',
    ...moduleHooks(stateOf),
    // A web worker is bundled apart, with none of the application's plugins.
    config: () => ({
      worker: { plugins: () => [{ name: 'prebake:worker', ...moduleHooks(stateOf) }] },
    }),
    configResolved(config) {
      latest = config;
      const { readByStyles } = stateFor(config);
      if (config.command === 'build') {
        observeStyleSheets(config, (path) => readByStyles.add(path));
      }
    },
    configureServer: (server) => serve(server, optionsFor(server.config), stateFor(server.config)),
    // That cache goes by the file on disk, which is the same for every variant.
    configureVitest(context) {
      const define =
        context.defineCacheKeyGenerator ?? context.experimental_defineCacheKeyGenerator;
      const state = stateFor(latest);
      define?.(({ id }) => (state.generated.find(id) ? false : undefined));
    },
    buildStart: {
      order: 'pre',
      sequential: true,
      async handler() {
        const state = stateOf(this);
        const { config } = state;
        if (config.command !== 'build') {
          return;
        }
        const occasion = readOccasion(config);
        const run = await runOnce(optionsFor(config), occasion);
        state.generated = run.generated;
        state.readByStyles.clear();
        report(this, run);
        failWith(findOtherVariant(loadedVariants, occasion, run.generated));
        variantLines(run.generated.runs).forEach((line) => config.logger.info(line));
      },
    },
    renderStart() {
      listPublicAssets(this, stateOf(this)).forEach((asset) => this.emitFile(asset));
    },
    shouldTransformCachedModule: (module: CachedModule) =>
      holdsInlinedValues(module) || module.id.endsWith('.html') || undefined,
    transformIndexHtml: {
      // Before Vite reads the page's URLs, which may hold a value.
      order: 'pre',
      handler(html, { filename, server }) {
        const state = server
          ? stateFor(server.config)
          : stateOf((this as Context | undefined) ?? {});
        const wasFilled = state.hasFilledPage ?? false;
        // It stays set if the page fails.
        state.hasFilledPage = true;
        const filled = fillPage(html, filename, state.generated.outputs);
        state.hasFilledPage = wasFilled || filled !== html;
        return filled;
      },
    },
  };
  return plugin;
}
