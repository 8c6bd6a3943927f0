// `init --rewrite`: edits the program's files to import the generated `current` module in place of
// node-config (the package `config`), and lists what the user must change by hand.
//
// `current` chooses the environment when the program starts, as node-config does. A target is one
// generated configuration, and its `emit` setting lists the forms that it is written in.
import { dirname, join } from 'node:path';
import { fail } from '../../../base/diagnostics/problem.js';
import { writeAtomically } from '../../../base/host/files/write-atomically.js';
import type { Host } from '../../../base/host/host.js';
import { toRelativePath } from '../../../base/host/locations.js';
import { hasOutputKind } from '../../../stages/emit/model.js';
import type { Target } from '../../../stages/project/project.js';
import { type ProgramFile, listProgramFiles } from '../../lint/program-files.js';
import { type ImportEdit, findNodeConfigUses } from './find-uses.js';

export interface Rewriting {
  /** The files whose imports were changed. */
  readonly changed: readonly string[];
  /** Each use that `current` cannot serve, as `file:line  reason`. */
  readonly unserved: readonly string[];
}

const NAMES_PACKAGE = /(from|import|require)\s*\(?\s*['"]config['"]/;

/**
 * The extension under which a file finds `current`. Nothing if the target emits no form that it can
 * load.
 */
function chooseExtension(
  target: Target,
  path: string,
  form: ImportEdit['form'],
): string | undefined {
  const typeScript = { js: '.js', ts: '.ts', none: '' }[target.importExtension];
  const extensions = { ts: typeScript, js: '.js', cjs: '.cjs' };
  const isTypeScript = /\.[cm]?tsx?$/.test(path);
  const kinds: (keyof typeof extensions)[] = form === 'require' ? ['cjs'] : ['js', 'ts', 'cjs'];
  const kind = [...(isTypeScript ? (['ts'] as const) : []), ...kinds].find((each) =>
    hasOutputKind(target, each),
  );
  return kind && extensions[kind];
}

function rewriteFile(
  host: Host,
  target: Target,
  { path }: ProgramFile,
): { isChanged: boolean; unserved: string[] } {
  const name = host.nameOf(path);
  const bytes = Buffer.from(host.bytes(path) ?? []);
  let text = bytes.toString();
  // Each of its `changes` is a range to replace, and a function from the new module's quoted name
  // to the new text.
  const uses = findNodeConfigUses(path, text);
  const unserved = uses.unserved.map(({ line, reason }) => `${name}:${line}  ${reason}`);
  const module = toRelativePath(dirname(path), join(target.out, 'current')).replace(
    /^(?!\.\.\/)/,
    './',
  );
  const obstacle = [
    !bytes.equals(Buffer.from(text)) && 'it is not UTF-8',
    uses.changes.some(({ form }) => chooseExtension(target, path, form) === undefined) &&
      'add `cjs` to `emit` for its `require`',
  ].find(Boolean);
  if (uses.changes.length === 0 || obstacle) {
    return {
      isChanged: false,
      unserved: [...(obstacle ? [`${name}  is not changed: ${obstacle}`] : []), ...unserved],
    };
  }
  // Edit from the end, so that earlier offsets stay valid.
  for (const { start, end, form, quote, text: make } of [...uses.changes].sort(
    (a, b) => b.start - a.start,
  )) {
    const quoted = `${quote}${module}${chooseExtension(target, path, form)}${quote}`;
    text = text.slice(0, start) + make(quoted) + text.slice(end);
  }
  writeAtomically(path, text);
  return { isChanged: true, unserved };
}

/**
 * Points the program's imports of node-config at `current`. The files in `ingredients` are
 * configuration, and stay.
 */
export function rewriteImports(
  host: Host,
  targets: readonly Target[],
  ingredients: ReadonlySet<string>,
): Rewriting {
  const target = targets.find((each) => hasOutputKind(each, 'current'));
  if (!target) {
    fail(
      'usage',
      '`--rewrite` points imports at `current`, which no target emits',
      undefined,
      'add `current` to `emit`',
    );
  }
  const files = listProgramFiles(
    host,
    targets.map(({ out }) => out),
  ).filter(
    ({ path, text }) => /['"`]config['"`/]|NODE_CONFIG/.test(text) && !ingredients.has(path),
  );
  const changed: string[] = [];
  const unserved: string[] = [];
  for (const file of files) {
    const name = host.nameOf(file.path);
    if (file.isCode) {
      const result = rewriteFile(host, target, file);
      changed.push(...(result.isChanged ? [name] : []));
      unserved.push(...result.unserved);
    } else if (NAMES_PACKAGE.test(file.text)) {
      const line = file.text.slice(0, file.text.search(NAMES_PACKAGE)).split('\n').length;
      unserved.push(`${name}:${line}  change this import by hand`);
    }
  }
  return { changed, unserved };
}
