// Vite's and Tailwind's CSS plugins read what `@import` and `@use` name straight from the disk. All
// that shows of it is their call of `addWatchFile`, and Rolldown lets no plugin list those files.
import type { Plugin, ResolvedConfig } from 'vite';

interface WatchingContext {
  addWatchFile(path: string): void;
}

type Handler = (this: WatchingContext, ...args: unknown[]) => unknown;

function reportWatchedFiles(handler: Handler, onWatch: (path: string) => void): Handler {
  return function (...args) {
    const context = new Proxy(this, {
      get(real, name) {
        if (name === 'addWatchFile') {
          return (path: string) => {
            onWatch(path);
            real.addWatchFile(path);
          };
        }
        // A context has private fields, which its methods would not find on the proxy.
        const value: unknown = Reflect.get(real, name);
        return typeof value === 'function' ? value.bind(real) : value;
      },
    });
    return handler.apply(context, args);
  };
}

/** Tells `onRead` of each file that a style sheet of this build depends on. */
export function observeStyleSheets(config: ResolvedConfig, onRead: (path: string) => void): void {
  const plugins = config.plugins as Plugin[];
  for (const [i, plugin] of plugins.entries()) {
    const { name, transform } = plugin;
    if (!transform || !/^vite:css$|tailwindcss/.test(name)) {
      continue;
    }
    const hook = typeof transform === 'function' ? { handler: transform } : transform;
    const handler = reportWatchedFiles(hook.handler as Handler, onRead);
    // A copy, since the plugin may be in other builds too.
    plugins[i] = { ...plugin, transform: { ...hook, handler } } as Plugin;
  }
}
