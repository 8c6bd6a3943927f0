import { fail } from '../../base/diagnostics/problem.js';
import { Source, wholeOf } from '../../base/diagnostics/source.js';
import type { Format } from '../../stages/formats/format.js';
import type { Host } from '../../base/host/host.js';
import { MAY_BE_ABSENT } from '../../stages/sources/file.js';
import type { Layer, Reader, SourceKind } from '../../stages/sources/source.js';
import { withinLimits } from '../../base/tree/limits.js';
import type { Node } from '../../base/tree/node.js';
import { fromValue, toJson, toValue } from '../../base/tree/value.js';
import { callPlugin, contextAt, type PluginFunction } from './plugin-function.js';

function bytesOf(content: unknown): { bytes: Uint8Array } | undefined {
  if (content === undefined || content === null) {
    return undefined;
  }
  if (typeof content === 'string') {
    return { bytes: Buffer.from(content) };
  }
  if (content instanceof Uint8Array) {
    return { bytes: content };
  }
  if (content instanceof ArrayBuffer) {
    return { bytes: new Uint8Array(content) };
  }
  throw new Error('it must give a string, a Uint8Array, or nothing');
}

/** The parts of a URL that may be credentials: its user and password, and its query. */
function privateParts(url: string): string[] {
  const user = /^[^/]*\/\/([^/@]*)@/.exec(url)?.[1] ?? '';
  return [user, user.split(':')[1] ?? '', url.split('?')[1] ?? ''];
}

export function pluginReader(callee: PluginFunction): Reader {
  const read: Reader = ({ url, headers, timeout, host, at }) => {
    const hidden = [...privateParts(url), ...Object.values(headers)].filter(Boolean);
    const clean = (message: string): string =>
      hidden.reduce(
        (text, part) => text.replaceAll(part, '…'),
        message.replaceAll(url, host.nameOf(url)),
      );
    return callPlugin(callee, [url, { headers, timeout }], { at, clean, timeout }, bytesOf);
  };
  return Object.assign(read, { mayBeSync: true });
}

/** A loader that replaces another keeps what is true of the format: its default options, and how its names match. */
export function pluginLoader(
  callee: PluginFunction,
  extension: string,
  replaced: Format | undefined,
  host: Host,
): Format {
  return {
    name: extension,
    defaults: replaced?.defaults,
    spelling: replaced?.spelling,
    parse(source) {
      const at = wholeOf(source);
      const key = JSON.stringify([callee.title, source.name, source.trusted, source.text]);
      return host.wait({ kind: 'call', key, what: source.name, at }, () =>
        callPlugin(callee, [source.text], { at, isSecret: source.secret }, (value) => [
          value === undefined ? undefined : fromValue(value, at, { limits: host.limits }),
        ]),
      );
    },
  };
}

export function pluginSource(
  callee: PluginFunction,
  { options = [], secret = false }: Omit<SourceKind, 'read'>,
): SourceKind {
  return {
    options,
    secret,
    read({ value: at, fields, optional }, { host }) {
      host.requireTrust(at, 'use a plugin');
      host.inputs.add({ kind: 'unrepeatable', what: callee.title });
      const given = [...fields.node.entries].filter(([name]) => options.includes(name));
      const own = Object.fromEntries(given.map(([name, node]) => [name, toValue(node, 'data')]));
      const value = toValue(at, 'data');
      const { location } = at.source;
      const place = wholeOf(
        new Source(callee.title, '', { secret, ...(location && { location }) }),
      );
      const key = toJson([callee.title, value, own, location]);
      const tree = host.wait({ kind: 'call', key, what: callee.title, at }, () =>
        callPlugin(callee, [value, { ...contextAt(at, host), options: own }], { at }, (result) =>
          result === undefined || result === null
            ? undefined
            : fromValue(result, place, { limits: host.limits }),
        ),
      );
      if (!tree && !optional) {
        fail('bad-source', `${callee.title} found nothing`, at, MAY_BE_ABSENT);
      }
      // Data from elsewhere was not written with references in mind.
      const layer = (node: Node): Layer => ({
        tree: withinLimits(node, host.limits),
        defaults: { references: false },
      });
      // A list is several layers, unless the ingredient takes it as one value.
      const isSeveral = tree?.kind === 'list' && !fields.get('at') && !fields.get('from');
      if (isSeveral) {
        return tree.items.map(layer);
      }
      return tree ? [layer(tree)] : [];
    },
  };
}
