import type { Dispatcher } from 'undici';
import { fail, Failure, messageOf } from '../../base/diagnostics/problem.js';
import { decompress, KNOWN_ENCODINGS } from '../../base/host/network/decompress.js';
import { collect, isPassing, Setback, withRetries } from '../../base/host/network/download.js';
import { codeOf } from '../../base/host/files/files.js';
import { clientFor } from './http-client.js';
import type { Reader, Reply, Request } from './source.js';

const MOST_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
const OWN_HEADERS = { accept: '*/*', 'accept-encoding': KNOWN_ENCODINGS, 'user-agent': 'prebake' };

/** The ingredient's headers, with the URL's user and password as basic authentication. */
function headersOf({ url, headers, at }: Request): Record<string, string> {
  const all = new Headers(OWN_HEADERS);
  const { username, password } = new URL(url);
  if (username || password) {
    // A URL's own parser has escaped each byte that is not ASCII, so this gives one character a byte.
    const pair = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
      String.fromCharCode(parseInt(hex, 16)),
    );
    all.set('authorization', `Basic ${btoa(pair)}`);
  }
  for (const [name, value] of Object.entries(headers)) {
    try {
      all.set(name, value);
    } catch {
      // The error would quote the value.
      fail('bad-option', `the header \`${name}\` holds a character that HTTP does not allow`, at);
    }
  }
  return Object.fromEntries(all);
}

type Response = Dispatcher.ResponseData;

function headerOf({ headers }: Response, name: string): string | undefined {
  const value = headers[name];
  return Array.isArray(value) ? value.join(', ') : value;
}

/** One exchange. Its connection is closed when `signal` fires, which it does once the whole read ends. */
async function send(
  url: URL,
  headers: Record<string, string>,
  request: Request,
  signal: AbortSignal,
): Promise<Response> {
  signal.throwIfAborted();
  const client = clientFor(url, request);
  signal.addEventListener('abort', () => void client.destroy().catch(() => undefined));
  const path = url.pathname + url.search;
  const response = await client.request({
    origin: url.origin,
    path,
    method: 'GET',
    headers: { ...headers },
  });
  // Closing fails a body that nobody reads.
  response.body.on('error', () => undefined);
  return response;
}

/** Follows redirects, and gives the last URL too. A header such as `X-Api-Key` goes to no other origin. */
async function follow(request: Request, signal: AbortSignal): Promise<[Response, URL]> {
  const { host, at } = request;
  const refuse = (why: string): never => fail('remote', `${host.nameOf(request.url)} ${why}`, at);
  let url = new URL(request.url);
  let headers = headersOf(request);
  for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
    const response = await send(url, headers, request, signal);
    const location = headerOf(response, 'location');
    if (location === undefined || !REDIRECTS.includes(response.statusCode)) {
      return [response, url];
    }
    // A header has one character for each byte. A URL's parser would encode each as UTF-8 again.
    const target = location.replace(
      /[\x80-\xff]/g,
      (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
    );
    if (!URL.canParse(target, url.href)) {
      refuse('redirects to something that is no URL');
    }
    const next = new URL(target, url);
    if (next.protocol !== 'https:' && next.protocol !== url.protocol) {
      refuse(`redirects from ${url.protocol} to ${next.protocol}, which is not followed`);
    }
    if (next.origin === url.origin) {
      // The paths in the file start from this URL, and need its user and password too.
      next.username = url.username;
      next.password = url.password;
    } else {
      headers = OWN_HEADERS;
    }
    url = next;
  }
  return refuse(`redirects more than ${MOST_REDIRECTS} times`);
}

/** 202 means that the file is not ready, and 206 is a part of it. */
function isWhole(status: number, { headers }: Request): boolean {
  const wantsPart = Object.keys(headers).some((name) => name.toLowerCase() === 'range');
  return status >= 200 && status < 300 && status !== 202 && (status !== 206 || wantsPart);
}

async function get(request: Request, signal: AbortSignal): Promise<Reply> {
  const { host, at } = request;
  const [response, url] = await follow(request, signal);
  const status = response.statusCode;
  if (isWhole(status, request)) {
    const sent = await collect(response.body, host.limits, at);
    const encoding = status === 204 ? undefined : headerOf(response, 'content-encoding');
    return {
      bytes: decompress(sent, encoding, host.limits, at),
      contentType: headerOf(response, 'content-type'),
      url: url.href === new URL(request.url).href ? undefined : url.href,
    };
  }
  if (status === 404 || status === 410) {
    return undefined;
  }
  if (isPassing(status)) {
    throw new Setback(`the server answered ${status}`, headerOf(response, 'retry-after'));
  }
  const isDenied = status === 401 || status === 403;
  return fail(
    'remote',
    `${host.nameOf(request.url)} cannot be read: the server answered ${status}`,
    at,
    isDenied ? "access is denied: check the ingredient's `headers`" : undefined,
  );
}

export const readHttp: Reader = async (request) => {
  const { url, host, timeout, at } = request;
  return withRetries({ name: host.nameOf(url), timeout, at }, (signal) =>
    get(request, signal).catch((thrown: unknown) => {
      if (thrown instanceof Failure || thrown instanceof Setback) {
        throw thrown;
      }
      throw new Setback(messageOf(thrown).trim() || (codeOf(thrown) ?? 'the connection failed'));
    }),
  );
};
