// What `init` needs of a monorepo: its package manager, and which of its packages have
// configuration.
import { dirname, join } from 'node:path';
import { tryStep, ignore } from '../../../base/diagnostics/problem.js';
import { toNamedPlace } from '../../../base/diagnostics/source.js';
import { isNonArrayObject } from '../../../base/host/foreign-values.js';
import { findFiles } from '../../../base/host/files/glob.js';
import { Host } from '../../../base/host/host.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { listFoldersUpward } from '../../../base/host/locations.js';
import { PROJECT_FILES } from '../../../pipeline/open-project.js';
import { findLayouts } from '../find-layouts.js';
import type { PackageJson } from '../package-json.js';

export type PackageManager = 'npm' | 'pnpm' | 'yarn' | 'bun';

const MANAGER_FILES: readonly (readonly [PackageManager, string])[] = [
  ['pnpm', 'pnpm-lock.yaml'],
  ['pnpm', 'pnpm-workspace.yaml'],
  ['yarn', 'yarn.lock'],
  ['yarn', '.yarnrc.yml'],
  ['bun', 'bun.lock'],
  ['bun', 'bun.lockb'],
  ['npm', 'package-lock.json'],
];

/** The package manager that package.json names, else the one whose lock file is nearest. */
export function detectPackageManager(host: Host, { packageManager }: PackageJson): PackageManager {
  const declared = MANAGER_FILES.find(([name]) => packageManager?.startsWith(`${name}@`));
  const nearest = listFoldersUpward(host.root)
    .map((folder) =>
      MANAGER_FILES.find(([, file]) => tryStep(ignore, () => host.kindOf(join(folder, file)))),
    )
    .find(Boolean);
  return (declared ?? nearest)?.[0] ?? 'npm';
}

function readWorkspacePatterns(host: Host, { workspaces }: PackageJson): string[] {
  const text = host.source(join(host.root, 'pnpm-workspace.yaml'))?.text;
  const document = text && loadPackage<typeof import('yaml')>('yaml').parseDocument(text);
  const listed: unknown = document && document.errors.length === 0 ? document.toJS() : workspaces;
  const patterns = isNonArrayObject(listed) ? listed.packages : listed;
  return Array.isArray(patterns) ? patterns.map(String) : [];
}

function findPackageFolders(host: Host, pattern: string): string[] {
  const at = toNamedPlace('package.json');
  // Only in a `typed` part is `*` a wildcard, so the root's own path is taken literally.
  const glob = [
    { text: `${host.root}/`, typed: false },
    { text: `${pattern}/package.json`, typed: true },
  ];
  const files = pattern.includes('*')
    ? findFiles(host, glob, at)
    : [join(host.root, pattern, 'package.json')];
  return files.filter((file) => host.kindOf(file)).map((file) => dirname(file));
}

/**
 * For each package of the workspace at the root that has configuration, a sentence that says so.
 */
export function describeConfiguredPackages(host: Host, manifest: PackageJson): string[] {
  const patterns = readWorkspacePatterns(host, manifest);
  const excluded = patterns
    .filter((each) => each.startsWith('!'))
    .flatMap((each) => findPackageFolders(host, each.slice(1)));
  const listed = patterns
    .filter((each) => !each.startsWith('!'))
    .flatMap((each) => findPackageFolders(host, each));
  return [...new Set(listed)].sort().flatMap((root) => {
    const name = host.nameOf(root);
    if (name === '.' || name.split('/').includes('node_modules') || excluded.includes(root)) {
      return [];
    }
    if (PROJECT_FILES.some((file) => host.kindOf(join(root, file)))) {
      return [`${name} has its own prebake project.`];
    }
    // Another tool's configuration files in that package, if any. Errors are ignored.
    const layout = tryStep(ignore, () => findLayouts(new Host({ root })).near[0]);
    return layout
      ? [`${name} has configuration (${layout.title}): run \`prebake init\` there.`]
      : [];
  });
}
