// Finds the source files of the user's program, which `lint` and `explain` search for reads of
// keys.
import { join } from 'node:path';
import { tryStep, ignore } from '../../base/diagnostics/problem.js';
import { listFolderNames } from '../../base/host/files/files.js';
import type { Host } from '../../base/host/host.js';
import { listFoldersUpward, isInside } from '../../base/host/locations.js';
import { MANIFEST } from '../../stages/output/manifest.js';

export const isCode = (name: string): boolean => /\.[cm]?[jt]sx?$/.test(name);

/**
 * Whether a folder holds dependencies or build output, not configuration or the program's source.
 */
export const isForeignFolder = (name: string): boolean =>
  /^(node_modules|bower_components|dist|coverage)$/.test(name);

/** Files that can import a module, but that TypeScript cannot read. */
const OPAQUE = /\.(vue|svelte|astro|mdx|marko|riot|html|gjs|gts|coffee)$/;

export interface ProgramFile {
  readonly path: string;
  readonly text: string;
  readonly isCode: boolean;
}

/** The nearest folder with a package.json, from this one up. */
export function findPackageFolder(folder: string): string | undefined {
  return listFoldersUpward(folder).find((each) => listFolderNames(each).includes('package.json'));
}

/**
 * The source files of the project, of the package around it, and of each package that it writes
 * into. `outs` are the folders of generated output, which are skipped.
 */
export function listProgramFiles(host: Host, outs: readonly string[]): ProgramFile[] {
  const files: ProgramFile[] = [];
  const visited = new Set<string>();
  const visit = (folder: string): void => {
    const [real, names] = [host.realPath(folder), listFolderNames(folder).sort()];
    if (visited.has(real) || outs.includes(folder)) {
      return;
    }
    visited.add(real);
    // A folder with a manifest holds generated output.
    if (names.includes(MANIFEST)) {
      return;
    }
    for (const name of names) {
      const path = join(folder, name);
      tryStep(ignore, () => {
        if (host.kindOf(path) === 'folder') {
          // Not every hidden folder is skipped, since some hold source, such as .storybook.
          const isCache =
            /^\.(git|hg|svn|yarn|cache|turbo|next|nuxt|output|svelte-kit|vercel|venv)$/.test(name);
          if (!isCache && !isForeignFolder(name)) {
            visit(path);
          }
        } else if ((isCode(name) && !/\.d\.[cm]?ts$/.test(name)) || OPAQUE.test(name)) {
          const bytes = host.bytes(path);
          if (bytes) {
            files.push({ path, text: new TextDecoder().decode(bytes), isCode: isCode(name) });
          }
        }
      });
    }
  };
  visit(host.root);
  for (const folder of [host.root, ...outs.filter((out) => !isInside(host.root, out))]) {
    visit(findPackageFolder(folder) ?? host.root);
  }
  return files;
}
