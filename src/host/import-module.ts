import { join } from 'node:path';
import { failFrom } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import type { Host } from './host.js';
import { loadPackage } from './load-package.js';

/** The exports of a user's module, TypeScript or JavaScript, as the file is now. `module` is a path or a package. */
export function importModule(host: Host, module: string, at: Place | undefined): Record<string, unknown> {
  host.requireTrust(at, 'load a module');
  host.inputs.files.add(module);
  const { createJiti } = loadPackage<typeof import('jiti')>('jiti');
  const jiti = createJiti(join(host.root, 'prebake'), { fsCache: false, moduleCache: false, interopDefault: false });
  try {
    return jiti(module) as Record<string, unknown>;
  } catch (thrown) {
    return failFrom(thrown, 'module', `${host.nameOf(module)} failed to load`, at);
  }
}
