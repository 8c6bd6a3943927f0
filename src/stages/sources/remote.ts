import { isUtf8 } from 'node:buffer';
import { posix } from 'node:path';
import { fail } from '../../base/diagnostics/problem.js';
import { type Place, Source } from '../../base/diagnostics/source.js';
import { formatNameList } from '../../base/diagnostics/wording.js';
import { decodeText } from '../../base/host/files/encoding.js';
import type { Host } from '../../base/host/host.js';
import { SettingFields, readSettingText } from '../../base/options/fields.js';
import { failOverLimit } from '../../base/tree/limits.js';
import type { SelectedIngredient } from '../recipe/ingredient.js';
import type { Layer, Reader, Reply, SourceContext } from './source.js';

// Reads a remote file: picks the reader for the URL's scheme, checks trust, decodes the reply, and
// works out its format. A remote file is untrusted unless its ingredient (the item of the user's
// recipe that names it) says `trusted: true`, which limits what it may read in turn.

export const REMOTE_OPTIONS = ['trusted', 'headers', 'timeout'];
/** In milliseconds. */
const DEFAULT_TIMEOUT = 15_000;
/** Formats that a plugin may add, whose files look like web pages. */
const MARKUP = /html?$|xml$/i;

interface FetchOptions {
  readonly host: Host;
  readonly readers: ReadonlyMap<string, Reader>;
  readonly headers?: Readonly<Record<string, string>> | undefined;
  readonly timeout?: number | undefined;
  readonly optional?: boolean | undefined;
  readonly trusted?: boolean | undefined;
  readonly encoding?: string | undefined;
  /** The format that the ingredient or the URL's path names. */
  readonly format?: string | undefined;
}

interface Fetched {
  readonly source: Source;
  readonly contentType: string | undefined;
}

const readOrigin = (url: string | undefined): string | undefined => url?.split('/', 3).join('/');

function fetchFile(url: string, at: Place, options: FetchOptions): Fetched | undefined {
  const {
    host,
    readers,
    headers = {},
    timeout = DEFAULT_TIMEOUT,
    trusted = false,
    encoding,
  } = options;
  const scheme = url.slice(0, url.indexOf(':')).toLowerCase();
  const isWeb = scheme === 'http' || scheme === 'https';
  if (isWeb && !URL.canParse(url)) {
    // Do not quote the URL: in a broken one there is no telling which part is a password.
    fail(
      'bad-source',
      'the URL is not valid',
      at,
      'check its host and port, and percent-encode any user or password',
    );
  }
  const reader = readers.get(scheme);
  if (!reader) {
    const hint = `use ${formatNameList(readers.keys())}, or add a reader with a plugin`;
    fail('bad-source', `there is no reader for the scheme \`${scheme}\``, at, hint);
  }
  // `requireTrust` fails if the URL is itself written in an untrusted remote file.
  if (trusted) {
    host.requireTrust(at, 'make another file trusted');
  }
  // Non-web readers use this machine's credentials, so an untrusted file may name only its own
  // origin.
  if (!isWeb && readOrigin(url) !== readOrigin(at.source.location)) {
    host.requireTrust(at, `read ${scheme}:// with this machine's credentials`);
  }
  const name = host.nameOf(url);
  // A remote file can change unseen, so a later run must not be skipped as unchanged.
  host.inputs.add({ kind: 'unrepeatable', what: `the URL ${name}` });
  const finish = (reply: Reply): Fetched | undefined => {
    if (!reply) {
      return undefined;
    }
    if (reply.bytes.length > host.limits.fileSize) {
      failOverLimit('fileSize', host.limits, at);
    }
    const text = decodeText(reply.bytes, name, encoding ?? readCharset(reply));
    if (!MARKUP.test(options.format ?? '') && isWebPage(text, reply)) {
      const from = reply.url === undefined ? '' : `, from ${host.nameOf(reply.url)}`;
      const hint = "it may be a sign-in page: check the URL, and the ingredient's `headers`";
      fail('remote', `${name} gave a web page in place of the file${from}`, at, hint);
    }
    const source = new Source(name, text, { location: reply.url ?? url, trusted });
    return { source, contentType: reply.contentType };
  };
  const read = (): Fetched | undefined | Promise<Fetched | undefined> => {
    host.debug(`fetch ${name}`);
    const reply = reader({ url, headers, timeout, optional: options.optional ?? false, host, at });
    return reply instanceof Promise ? reply.then(finish) : finish(reply);
  };
  const key = JSON.stringify(['url', url, headers, trusted, encoding]);
  // While the download is unfinished this throws `Pending`. The caller awaits it and runs again,
  // and then the same `key` gives the result. A `call` is tried at once, as it may need no wait.
  return host.wait({ kind: reader.mayBeSync ? 'call' : 'request', key, what: name, at }, read);
}

/** A remote file's text, fetched once a run; nothing if there is no such file. */
export function fetchSource(url: string, at: Place, options: FetchOptions): Source | undefined {
  return fetchFile(url, at, options)?.source;
}

function readHeadersOption(fields: SettingFields): Record<string, string> | undefined {
  const node = fields.get('headers');
  const entries = node && [...new SettingFields(node, '`headers`').node.entries];
  return (
    entries &&
    Object.fromEntries(
      entries.map(([name, value]) => [name, readSettingText(value, `the header \`${name}\``)]),
    )
  );
}

/** The layers of a remote file; nothing if there is no such file. */
export function readRemote(
  url: string,
  ingredient: SelectedIngredient,
  context: SourceContext,
): readonly Layer[] | undefined {
  const { value: at, fields } = ingredient;
  const { host, readers, parseOptions } = context;
  const formatOfPath = (location: string): string | undefined =>
    context.formatOf(host.nameOf(location).split('/').slice(3).join('/'));
  const named = parseOptions.format ?? formatOfPath(url);
  const fetched = fetchFile(url, at, {
    host,
    readers,
    headers: readHeadersOption(fields),
    timeout: fields.int('timeout', 1),
    optional: ingredient.optional,
    trusted: fields.bool('trusted'),
    encoding: parseOptions.encoding,
    format: named,
  });
  if (!fetched) {
    return undefined;
  }
  const { source, contentType } = fetched;
  const format =
    named ?? context.formatOf(contentType ?? '') ?? formatOfPath(source.location ?? url);
  if (format === undefined) {
    const type = contentType ? `its content type, ${contentType},` : 'a content type';
    const message = `neither the path of ${source.name} nor ${type} names a format`;
    fail('unknown-format', message, at, 'give the ingredient a `format`, such as `format: yaml`');
  }
  return context.parse(source, at, { format });
}

/** The encoding that a reply's content type names, or `undefined` to decode it as usual. */
function readCharset({ bytes, contentType = '' }: NonNullable<Reply>): string | undefined {
  const label = /;\s*charset\s*=\s*"?([^\s";]+)/i.exec(contentType)?.[1] ?? 'utf-8';
  if (/^utf-?(16|32)/i.test(label)) {
    return label;
  }
  let name: string;
  try {
    name = new TextDecoder(label).encoding;
  } catch {
    // An unknown label, such as `binary`.
    return undefined;
  }
  // Many servers label all text Latin-1 or ASCII. Real Latin-1 with accents is almost never valid
  // UTF-8.
  const isUnicode = name === 'utf-8' || (name === 'windows-1252' && isUtf8(bytes));
  return isUnicode ? undefined : name;
}

/**
 * Whether a server sent a page for people, such as a sign-in form, in place of the file. The
 * content type alone does not tell: Express, for one, calls any string `text/html`.
 */
function isWebPage(text: string, { contentType = '', url }: NonNullable<Reply>): boolean {
  const start = text.slice(0, 2000).trimStart();
  if (/^<(?!<)/.test(start) && /<(!doctype\s+html|html|head|body)[\s>]/i.test(start)) {
    return true;
  }
  if (!/^\s*(text\/html|application\/xhtml\+xml)\b/i.test(contentType)) {
    return false;
  }
  const isRedirectedToPage =
    url !== undefined &&
    /^(|\.s?html?|\.php|\.aspx?|\.jsp)$/i.test(posix.extname(new URL(url).pathname));
  // Text without any key would parse as a valid `.properties` file, so it must be caught here.
  return /^<(?!<)/.test(start) || (isRedirectedToPage && !/[:=]/.test(start));
}
