import { resolve } from 'node:path';
import type { Plugin } from 'rollup';
import { projectOptions } from '../api/library/project-options.js';
import { isRecord } from '../base/host/foreign-values.js';
import { loadPackage } from '../base/host/modules/load-package.js';
import { Generated, isServed } from './generated.js';
import { plainError, variantLines } from './messages.js';
import { building } from './occasion.js';
import type { BundlerOptions } from './options.js';
import { configFilesIn } from './own-files.js';
import { findServerOnly, refuseUnserved, report } from './rollup-hooks.js';
import { runOnce } from './run-once.js';

interface RollupOptions extends BundlerOptions {
  /** Whether the bundle is for a browser, which refuses a `serverOnly` target. By default its `format` tells. */
  readonly browser?: boolean | undefined;
}

const BROWSER_FORMATS = ['iife', 'umd', 'amd', 'system'];

/** @rollup/plugin-typescript compiles only what it has read from the disk itself. */
function withoutTypes(code: string): string {
  const { ts } = loadPackage<typeof import('ts-morph')>('ts-morph');
  const compilerOptions = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ES2017 };
  return ts.transpileModule(code, { compilerOptions }).outputText;
}

/** Validates every variant before Rollup builds, and gives the bundle its own from memory. */
export default function prebake(options?: RollupOptions): { name: string } {
  const { browser, ...own }: RollupOptions = isRecord(options) ? options : {};
  const checked = projectOptions(browser === undefined ? options : own);
  const loaded = new Set<string>();
  let generated = new Generated();
  const plugin: Plugin = {
    name: 'prebake',
    buildStart: {
      order: 'pre',
      sequential: true,
      async handler({ logLevel }: { logLevel?: string }) {
        const isRelease = !this.meta.watchMode;
        const configFiles = isRelease ? configFilesIn(resolve(checked.cwd ?? '.'), 'rollup') : [];
        const run = await runOnce(checked, { ...building(), isRelease, configFiles });
        generated = run.generated;
        report(this, run);
        // `this.info` would write to standard output, where the bundle may go.
        if (logLevel !== 'silent' && logLevel !== 'warn') {
          variantLines(generated).forEach((line) => console.error(line));
        }
      },
    },
    load: {
      order: 'pre',
      handler(id) {
        const file = generated.find(id);
        if (!file || !isServed(file)) {
          return undefined;
        }
        loaded.add(file.path);
        return file.text;
      },
    },
    transform: {
      order: 'post',
      handler(code, id) {
        const isUntouched = id.endsWith('.ts') && generated.find(id)?.text === code;
        return isUntouched ? { code: withoutTypes(code), map: { mappings: '' } } : undefined;
      },
    },
    renderStart({ format }) {
      refuseUnserved(this, generated, loaded);
      const refusal = findServerOnly(this, generated);
      if (refusal !== undefined && (browser ?? BROWSER_FORMATS.includes(format))) {
        throw plainError(refusal);
      }
      if (refusal !== undefined && browser === undefined && format === 'es') {
        this.warn(
          'this bundle imports a `serverOnly` target, and an ES module may be for a browser: give the plugin `browser: true` or `browser: false`',
        );
      }
    },
  };
  return plugin;
}
