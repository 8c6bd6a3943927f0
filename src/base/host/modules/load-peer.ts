// Loads an optional peer dependency, such as the S3 client, or tells the user what to install.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fail, failWithCause } from '../../diagnostics/problem.js';
import type { Place } from '../../diagnostics/source.js';
import type { Host } from '../host.js';
import { loadPackage } from './load-package.js';

function find(name: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(name);
  } catch {
    return undefined;
  }
}

/**
 * Prefers the project's copy to the one beside prebake. `install` names all packages that the
 * feature needs.
 */
export function loadPeer<T>(host: Host, name: string, at: Place, install = name): T {
  const path = find(name, join(host.root, 'package.json')) ?? find(name, import.meta.url);
  if (path === undefined) {
    fail(
      'missing-package',
      `this source needs the package ${name}`,
      at,
      `run \`npm install ${install}\``,
    );
  }
  try {
    return loadPackage<T>(path);
  } catch (thrown) {
    return failWithCause(
      thrown,
      'missing-package',
      `${name} failed to load`,
      at,
      `run \`npm install ${install}\``,
    );
  }
}
