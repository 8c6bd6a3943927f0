// `!Func ./file.ts#name` and `!Class`, whose value is an export of a module. A build only checks
// that the export exists, and generates an import. The module runs only if the value is loaded.
import { isAbsolute } from 'node:path';
import { fail } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import { suggestName } from '../../../base/diagnostics/wording.js';
import type { Host } from '../../../base/host/host.js';
import { importModule, isModulePath } from '../../../base/host/modules/import-module.js';
import { deferredNode, exportNode } from '../../../base/tree/build.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import type { Node, Tagged } from '../../../base/tree/node.js';
import { type ReferenceServices, type Tag, readTextArgument } from '../language.js';
import { requirePublicName } from '../value-checks.js';
import { interpolateVariables } from './interpolate.js';

const DECLARED =
  /\bexport\s+(?:(default)\b|(?:(?:declare|abstract|async)\s+)*(?:function[\s*]+|(?:class|const|let|var)\s+)([\w$\x80-\uffff]+))/g;
const LISTED = /\bexport\s*\{([^{}]*)\}/g;

/**
 * Looks for an export in a module's text, since running the module in a build could do anything. It
 * refuses only what is surely absent: the compiler checks the generated import in full.
 */
function checkExport(path: string, name: string, at: Place, host: Host): void {
  const { text } = host.source(path, at) ?? host.missing(path, at);
  const listed = [...text.matchAll(LISTED)].flatMap(([, list = '']) =>
    list.replace(/\/\/.*|\/\*.*?\*\//g, '').split(','),
  );
  const names = [
    ...Array.from(
      text.matchAll(DECLARED),
      ([, isDefault, declared]) => isDefault ?? declared ?? '',
    ),
    ...listed.map((item) => item.trim().split(/\s+/).at(-1) ?? ''),
  ].filter(Boolean);
  // `export *`, CommonJS and destructuring export names that the patterns cannot see.
  const isUnsure = /\bexport\s*[*=]|\bexports\b|\bexport\s+(?:const|let|var)\s*[[{]/.test(text);
  // As `b` is in `export const a = 1, b = 2`.
  const isDeclaredLater = new RegExp(`,\\s*${name.replaceAll('$', '\\$')}\\s*[:=]`).test(text);
  if (names.includes(name) || isUnsure || isDeclaredLater) {
    return;
  }
  fail('module', `${host.nameOf(path)} has no export \`${name}\``, at, suggestName(name, names));
}

function loadExport(
  module: string,
  name: string,
  node: Tagged,
  { host, modules }: ReferenceServices,
): unknown {
  // `shared` loads JavaScript through Node, so the program gets the very same objects.
  const exports = getOrCreate(modules, module, () =>
    importModule(host, module, node, { shared: true }),
  );
  // A CommonJS module is its own default export.
  const implied = name === 'default' ? exports : undefined;
  const value = Object.hasOwn(exports, name) ? exports[name] : implied;
  const shown = isAbsolute(module) ? host.nameOf(module) : module;
  if (value === undefined) {
    fail(
      'module',
      `${shown} has no export \`${name}\``,
      node,
      suggestName(name, Object.keys(exports)),
    );
  }
  const isClass = node.tag === '!Class';
  if (typeof value === 'function' && (!isClass || value.prototype)) {
    return value;
  }
  return fail('module', `\`${name}\` of ${shown} is not a ${isClass ? 'class' : 'function'}`, node);
}

function createExportNode(text: string, node: Tagged, language: ReferenceServices): Node {
  const { host } = language;
  // Fails if the tag stands in an untrusted remote file.
  host.requireTrust(node, 'load a module');
  // Fills in `${NAME}` from the environment, and fails if that would put a secret in the name.
  const specifier = requirePublicName(interpolateVariables(text, node, host), node.tag, node);
  const [, written, name] = /^(.+)#((?!\d)[\w$\x80-\uffff]+)$/.exec(specifier) ?? [];
  if (written === undefined || name === undefined) {
    const hint = 'write `./file.ts#name`, `./file.ts#default` or `package#name`';
    fail('bad-tag', `${node.tag} needs a module and one of its exports`, node, hint);
  }
  const module = isModulePath(written) ? host.locate(written, node) : written;
  if (isModulePath(written)) {
    checkExport(module, name, node, host);
  }
  return exportNode(
    { module, name, text: `<${specifier}>`, load: () => loadExport(module, name, node, language) },
    node,
  );
}

export const exportTag: Tag = (node, language) => {
  const text = readTextArgument(node);
  let made: Node | undefined;
  // The module is checked only if the value is used. `text` says that it is no array or object.
  return deferredNode(
    `${node.tag} ${text}`,
    () => (made ??= createExportNode(text, node, language)),
    node,
    'text',
  );
};
