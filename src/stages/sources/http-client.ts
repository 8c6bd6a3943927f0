import type { Dispatcher } from 'undici';
import { fail } from '../../base/diagnostics/problem.js';
import { loadPackage } from '../../base/host/modules/load-package.js';
import { getProcessVariables } from '../../base/host/processes/own-process.js';
import type { Request } from './source.js';

/** A proxy belongs to the machine, so the process's variables count where the given ones are silent. */
function proxyVariable(name: string, { host }: Request): string {
  const upper = name.toUpperCase();
  const own = getProcessVariables();
  return (host.env[name] ?? host.env[upper] ?? own[name] ?? own[upper] ?? '').trim();
}

/**
 * A client for one URL, which goes through the proxy that `HTTP_PROXY` or `HTTPS_PROXY` names unless `NO_PROXY` exempts
 * the host. It is undici: Node's own `fetch` knows no proxy, and takes a reply that is cut short for a whole one.
 */
export function clientFor(url: URL, request: Request): Dispatcher {
  const { EnvHttpProxyAgent } = loadPackage<typeof import('undici')>('undici');
  const name = url.protocol === 'https:' ? 'https_proxy' : 'http_proxy';
  const written = proxyVariable(name, request);
  const proxy = written === '' || written.includes('://') ? written : `http://${written}`;
  try {
    return new EnvHttpProxyAgent({
      httpProxy: proxy,
      httpsProxy: proxy,
      noProxy: proxyVariable('no_proxy', request),
      // Most proxies open tunnels only for HTTPS.
      proxyTunnel: false,
      // The ingredient's `timeout` is the only one.
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  } catch {
    // The error would quote the value, which may hold a password.
    const message = `the environment variable ${name.toUpperCase()} is not the URL of a proxy`;
    return fail('remote', message, request.at, 'write it as in http://proxy.example:3128');
  }
}
