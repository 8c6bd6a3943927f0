import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';

// A proxy that the machine names must not get the tests' requests.
process.env.no_proxy = '127.0.0.1';

/** Starts a loopback server for the length of a test. `requests` collects what it was asked. */
export async function serve(t, handle, tls) {
  const requests = [];
  const server = (tls ? https : http).createServer(tls ?? {}, (request, response) => {
    requests.push(request);
    handle(request, response, requests.length);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  return {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`,
    requests,
    server,
  };
}

/** Serves texts by path, and 404 for any other. */
export function files(texts) {
  return ({ url }, response) => response.writeHead(url in texts ? 200 : 404).end(texts[url]);
}

/** Promises more bytes than it sends, and hangs up. */
export function cut(response) {
  response.writeHead(200, { 'content-length': 100 }).write('k: 1', () => response.destroy());
}

function der(tag, ...parts) {
  const body = Buffer.concat(
    parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'hex') : part)),
  );
  const { length } = body;
  const size =
    length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

/** A new self-signed certificate for 127.0.0.1, so that no key is kept in the repository. */
export function certificate() {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const sequence = (...parts) => der(0x30, ...parts);
  const ecdsaWithSha256 = sequence(der(6, '2a8648ce3d040302'));
  const name = sequence(der(0x31, sequence(der(6, '550403'), der(12, Buffer.from('loopback')))));
  const validity = sequence(
    der(0x17, Buffer.from('200101000000Z')),
    der(0x18, Buffer.from('99991231235959Z')),
  );
  const altName = sequence(der(6, '551d11'), der(4, sequence(der(0x87, '7f000001'))));
  const key = publicKey.export({ type: 'spki', format: 'der' });
  const [version, serial, extensions] = [
    der(0xa0, der(2, '02')),
    der(2, '01'),
    der(0xa3, sequence(altName)),
  ];
  const body = sequence(version, serial, ecdsaWithSha256, name, validity, name, key, extensions);
  const whole = sequence(body, ecdsaWithSha256, der(3, '00', sign('sha256', body, privateKey)));
  return {
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    cert: new X509Certificate(whole).toString(),
  };
}
