import { fail, labelled } from '../../base/diagnostics/problem.js';
import { findFiles } from '../../base/host/files/glob.js';
import type { Host } from '../../base/host/host.js';
import { relativePath } from '../../base/host/locations.js';
import { Fields, itemsOf, textOf } from '../../base/options/fields.js';
import { keyPlace } from '../../base/tree/build.js';
import type { Node } from '../../base/tree/node.js';
import type { Parameter } from './project.js';

export const PARAMETER_KEYS = ['values', 'files', 'from', 'production', 'default', 'otherwise'];

function listedValues(list: Node | undefined, what: string): string[] {
  const seen = new Map<string, Node>();
  for (const item of itemsOf(list)) {
    const value = textOf(item, `a value of ${what}`);
    if (seen.has(value)) {
      fail('bad-parameter', `${what} lists \`${value}\` twice`, [
        item,
        labelled(seen.get(value), 'first here'),
      ]);
    }
    seen.set(value, item);
  }
  return [...seen.keys()];
}

/** What the `*` stands for in each matching file: `tenants/*.yml` gives `east` for `tenants/east.yml`. */
function valuesFromFiles(node: Node, host: Host): string[] {
  const glob = textOf(node, '`files`');
  if (!/^[^*?]*\*[^*?]*$/.test(glob)) {
    const hint = "write it as in `files: 'tenants/*.yml'`";
    fail('bad-parameter', '`files` must have one `*`, which stands for the value', node, hint);
  }
  const pattern = relativePath(host.root, host.locate(glob, node));
  const start = pattern.lastIndexOf('*');
  const suffixLength = pattern.length - start - 1;
  const values = findFiles(host, [{ text: glob, typed: true }], node).map((path) => {
    const name = relativePath(host.root, path);
    return name.slice(start, name.length - suffixLength);
  });
  if (values.length === 0) {
    const hint = 'add one: each file gives the parameter a value';
    fail('bad-parameter', `no file matches \`${glob}\``, node, hint);
  }
  return values.sort();
}

function readParameter(name: string, node: Node, host: Host): Parameter {
  const what = `the parameter \`${name}\``;
  const at = keyPlace(node);
  if (/^$|^(ingredients|recipes|else)$|[={}]/.test(name)) {
    const message = `${what} could not be used in a recipe or on the command line`;
    fail('bad-parameter', message, at, 'give it another name');
  }
  const fields = node.kind === 'mapping' ? new Fields(node, what, PARAMETER_KEYS) : undefined;
  const list = fields ? fields.get('values') : node;
  const files = fields?.get('files');
  if (list && files) {
    fail('bad-parameter', `${what} has both \`values\` and \`files\``, files, 'keep one');
  }
  const values = files ? valuesFromFiles(files, host) : listedValues(list, what);
  if (values.length === 0) {
    fail('bad-parameter', `${what} has no values`, at, `list them, as in \`${name}: [dev, prod]\``);
  }
  const production = fields?.choice('production', values);
  return {
    name,
    values,
    from: fields?.texts('from') ?? [],
    production,
    default: fields?.choice('default', values),
    otherwise: fields?.choice('otherwise', values),
    at,
  };
}

/** The `params` of a target or of the project, if it has that key. */
export function readParameters(owner: Fields, host: Host): Parameter[] | undefined {
  const node = owner.get('params');
  if (!node) {
    return undefined;
  }
  const { entries } = new Fields(node, '`params`').node;
  return Array.from(entries, ([name, each]) => readParameter(name, each, host));
}
