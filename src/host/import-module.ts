import { createRequire } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { failFrom } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import { codeOf } from './files.js';
import type { Host } from './host.js';
import { loadPackage } from './load-package.js';

type Exports = Record<string, unknown>;

/** Whether a module's name, as it was written, is a path and not a package. */
export function isModulePath(written: string): boolean {
  return /^(\.\.?|~)[\\/]|^file:/.test(written) || isAbsolute(written);
}

/** Node's own copy of a module, if Node can load it by itself. */
function sharedCopy(module: string, from: string): Exports | undefined {
  if (/\.[cm]?[jt]sx$|\.[cm]?ts$/.test(module)) return undefined;
  try {
    return createRequire(from)(module) as Exports;
  } catch (thrown) {
    if (/^ERR_(REQUIRE|PACKAGE|UNKNOWN_FILE|MODULE_NOT)/.test(codeOf(thrown) ?? '')) return undefined;
    throw thrown;
  }
}

/**
 * The exports of a user's module, TypeScript or JavaScript, as the file is now. `module` is a path or a package.
 * With `shared`, JavaScript gives the very exports that the program's own imports get.
 */
export function importModule(host: Host, module: string, at: Place | undefined, { shared = false } = {}): Exports {
  host.requireTrust(at, 'load a module');
  if (isAbsolute(module)) host.inputs.files.add(module);
  const from = join(host.root, 'prebake');
  const fresh = (): Exports => {
    const { createJiti } = loadPackage<typeof import('jiti')>('jiti');
    return createJiti(from, { fsCache: false, moduleCache: false, interopDefault: false })(module) as Exports;
  };
  try {
    return (shared ? sharedCopy(module, from) : undefined) ?? fresh();
  } catch (thrown) {
    const name = isAbsolute(module) ? host.nameOf(module) : module;
    const reason = thrown instanceof Error ? thrown.message.replace(/\s*Require stack:.*/s, '') : undefined;
    const cause = reason === undefined ? thrown : Object.assign(new Error(reason), { stack: (thrown as Error).stack });
    return failFrom(cause, 'module', `${name} failed to load`, at);
  }
}
