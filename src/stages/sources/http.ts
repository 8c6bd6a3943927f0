import type { Dispatcher } from 'undici';
import { fail, Failure, getErrorMessage } from '../../base/diagnostics/problem.js';
import { getErrorCode } from '../../base/host/files/files.js';
import { loadPackage } from '../../base/host/modules/load-package.js';
import {
  collectBody,
  decompressBody,
  isRetryableStatus,
  KNOWN_ENCODINGS,
  RetryableError,
  withRetries,
} from '../../base/host/network/download.js';
import { getProcessVariables } from '../../base/host/processes/own-process.js';
import type { Reader, Reply, ReaderRequest } from './source.js';

// Downloads an `http:` or `https:` URL, with proxies, redirects, retries and a size limit. The
// reader returns the bytes, or `undefined` if there is no such file. No error message may show a
// credential.

/** Falls back on the process's own variables, since a proxy is a setting of the machine. */
function readProxyVariable(name: string, { host }: ReaderRequest): string {
  const upper = name.toUpperCase();
  const own = getProcessVariables();
  return (host.env[name] ?? host.env[upper] ?? own[name] ?? own[upper] ?? '').trim();
}

/**
 * A client for one URL, which goes through the proxy that `HTTP_PROXY` or `HTTPS_PROXY` names
 * unless `NO_PROXY` exempts the host. It is undici: Node's own `fetch` knows no proxy, and takes a
 * reply that is cut short for a whole one.
 */
function createClient(url: URL, request: ReaderRequest): Dispatcher {
  const { EnvHttpProxyAgent } = loadPackage<typeof import('undici')>('undici');
  const name = url.protocol === 'https:' ? 'https_proxy' : 'http_proxy';
  const written = readProxyVariable(name, request);
  const proxy = written === '' || written.includes('://') ? written : `http://${written}`;
  try {
    return new EnvHttpProxyAgent({
      httpProxy: proxy,
      httpsProxy: proxy,
      noProxy: readProxyVariable('no_proxy', request),
      // Most proxies open tunnels only for HTTPS.
      proxyTunnel: false,
      // Turn undici's time-outs off: `withRetries` enforces the user's `timeout`.
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  } catch {
    // The error would quote the value, which may hold a password.
    const message = `the environment variable ${name.toUpperCase()} is not the URL of a proxy`;
    return fail('remote', message, request.at, 'write it as in http://proxy.example:3128');
  }
}

const MOST_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
const OWN_HEADERS = { accept: '*/*', 'accept-encoding': KNOWN_ENCODINGS, 'user-agent': 'prebake' };

/**
 * The headers that the user gave for this URL, with the URL's user and password as basic
 * authentication.
 */
function buildHeaders({ url, headers, at }: ReaderRequest): Record<string, string> {
  const all = new Headers(OWN_HEADERS);
  const { username, password } = new URL(url);
  if (username || password) {
    // `URL` has percent-encoded all non-ASCII bytes, so decoding gives the one character a byte
    // that `btoa` needs.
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

type HttpResponse = Dispatcher.ResponseData;

function readHeader({ headers }: HttpResponse, name: string): string | undefined {
  const value = headers[name];
  return Array.isArray(value) ? value.join(', ') : value;
}

/**
 * Sends one request. Its connection closes when `signal` fires, which happens when the whole read
 * ends.
 */
async function send(
  url: URL,
  headers: Record<string, string>,
  request: ReaderRequest,
  signal: AbortSignal,
): Promise<HttpResponse> {
  signal.throwIfAborted();
  const client = createClient(url, request);
  signal.addEventListener('abort', () => void client.destroy().catch(() => undefined));
  const path = url.pathname + url.search;
  const response = await client.request({
    origin: url.origin,
    path,
    method: 'GET',
    headers: { ...headers },
  });
  // Closing the connection emits an error on a body that was not read, such as a redirect's.
  response.body.on('error', () => undefined);
  return response;
}

/**
 * Follows redirects, and returns the response with its URL. The user's headers are never sent to
 * another origin.
 */
async function followRedirects(
  request: ReaderRequest,
  signal: AbortSignal,
): Promise<[HttpResponse, URL]> {
  const { host, at } = request;
  const failRedirect = (why: string): never =>
    fail('remote', `${host.nameOf(request.url)} ${why}`, at);
  let url = new URL(request.url);
  let headers = buildHeaders(request);
  for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
    const response = await send(url, headers, request, signal);
    const location = readHeader(response, 'location');
    if (location === undefined || !REDIRECTS.includes(response.statusCode)) {
      return [response, url];
    }
    // Percent-encode the header's raw bytes, or `URL` would encode each as UTF-8 a second time.
    const target = location.replace(
      /[\x80-\xff]/g,
      (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
    );
    if (!URL.canParse(target, url.href)) {
      failRedirect('redirects to something that is no URL');
    }
    const next = new URL(target, url);
    if (next.protocol !== 'https:' && next.protocol !== url.protocol) {
      failRedirect(`redirects from ${url.protocol} to ${next.protocol}, which is not followed`);
    }
    if (next.origin === url.origin) {
      // Keep the user and password: relative paths in the file are resolved against this URL.
      next.username = url.username;
      next.password = url.password;
    } else {
      headers = OWN_HEADERS;
    }
    url = next;
  }
  return failRedirect(`redirects more than ${MOST_REDIRECTS} times`);
}

/**
 * Whether a status means that the body is the file. 202 means not ready, and 206 is only a part.
 */
function isWhole(status: number, { headers }: ReaderRequest): boolean {
  const wantsPart = Object.keys(headers).some((name) => name.toLowerCase() === 'range');
  return status >= 200 && status < 300 && status !== 202 && (status !== 206 || wantsPart);
}

async function download(request: ReaderRequest, signal: AbortSignal): Promise<Reply> {
  const { host, at } = request;
  const [response, url] = await followRedirects(request, signal);
  const status = response.statusCode;
  if (isWhole(status, request)) {
    const sent = await collectBody(response.body, host.limits, at);
    const encoding = status === 204 ? undefined : readHeader(response, 'content-encoding');
    return {
      bytes: decompressBody(sent, encoding, host.limits, at),
      contentType: readHeader(response, 'content-type'),
      url: url.href === new URL(request.url).href ? undefined : url.href,
    };
  }
  if (status === 404 || status === 410) {
    return undefined;
  }
  if (isRetryableStatus(status)) {
    throw new RetryableError(`the server answered ${status}`, readHeader(response, 'retry-after'));
  }
  const isDenied = status === 401 || status === 403;
  return fail(
    'remote',
    `${host.nameOf(request.url)} cannot be read: the server answered ${status}`,
    at,
    isDenied ? "access is denied: check the ingredient's `headers`" : undefined,
  );
}

/**
 * `withRetries` downloads again after a `RetryableError`, a few times within the time-out. A
 * `Failure` is our own final error. Anything else is taken for a network fault, and retried.
 */
export const readHttp: Reader = async (request) => {
  const { url, host, timeout, at } = request;
  return withRetries({ name: host.nameOf(url), timeout, at }, (signal) =>
    download(request, signal).catch((thrown: unknown) => {
      if (thrown instanceof Failure || thrown instanceof RetryableError) {
        throw thrown;
      }
      throw new RetryableError(
        getErrorMessage(thrown).trim() || (getErrorCode(thrown) ?? 'the connection failed'),
      );
    }),
  );
};
