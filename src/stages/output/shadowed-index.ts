// An `index.js` beside the generated `index.ts` wins the import in most tools. If it is out of
// date, the program silently runs with old values, so this warns of it.
import { join } from 'node:path';
import { asAdvice, type Problem, warning } from '../../base/diagnostics/problem.js';
import { toNamedPlace } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import { hasSameContent, type TargetOutput } from './content.js';
import { OutputDisk } from '../../base/host/files/disk.js';
import { MANIFEST, parseManifest } from './manifest.js';

/** What Node, Vite and webpack try before `index.ts`. */
const RIVALS = ['index.js', 'index.mjs'];

/** Comments, imports of types, and the annotations of constants: what a compiler may drop. */
const NOT_COMPILED =
  /^\s*(?:\/\/|\/?\*|(?:import|export) type ).*|(?<=^export const [\w$]+):.*? = /gm;
const LITERAL = /"(?:[^"\\\n]|\\.)*"|(?<![\w$])(?:\d[\d.]*|true|false|null)\b/g;

/**
 * Whether a JavaScript text has every literal of a generated TypeScript module, in the same order.
 */
function isCompiledFrom(javaScript: string, typeScript: string): boolean {
  const found: string[] = javaScript.replace(NOT_COMPILED, ' ').match(LITERAL) ?? [];
  let next = 0;
  for (const literal of typeScript.replace(NOT_COMPILED, ' ').match(LITERAL) ?? []) {
    next = found.indexOf(literal, next) + 1;
    if (next === 0) {
      return false;
    }
  }
  return true;
}

/**
 * Warns of each rival file that was not compiled from the `index.ts` that is about to be written.
 */
export function findShadowsOfIndex(host: Host, { target, files }: TargetOutput): Problem[] {
  const index = files.find(({ path }) => path === join(target.out, 'index.ts'));
  if (!index) {
    return [];
  }
  const disk = new OutputDisk(host);
  // The manifest lists the files that prebake wrote. An `index.js` among them, from earlier
  // settings, is no rival: `prebake gen` removes it.
  const manifest = parseManifest(disk.text(join(target.out, MANIFEST)) ?? '', MANIFEST);
  return RIVALS.flatMap((name) => {
    const path = join(target.out, name);
    const isOurs = manifest?.has(name) === true || files.some((file) => file.path === path);
    const text = isOurs ? undefined : disk.text(path);
    if (text === undefined) {
      return [];
    }
    // Keeps the next `prebake gen` from being skipped as up to date, so that it checks again.
    host.inputs.markUnrepeatable('a module beside the output');
    if (isCompiledFrom(text, index.text)) {
      return [];
    }
    const message = `${host.nameOf(path)} is stale, and an import finds it before index.ts`;
    const hint =
      'delete it; if a compiler wrote it, compile again or give the compiler an `outDir`';
    const problem = warning('stale-module', message, toNamedPlace(host.nameOf(path)), hint);
    // If the rival matches the `index.ts` on disk, the compiler probably runs next and updates it.
    // So this is only advice, which does not fail the build.
    const old = disk.text(index.path) ?? '';
    const isAboutToChange =
      !hasSameContent(index.path, old, index.text) && isCompiledFrom(text, old);
    return [isAboutToChange ? asAdvice(problem) : problem];
  });
}
