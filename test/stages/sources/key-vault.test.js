import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { mentions, project, root } from '../../support/sandbox.js';
import { certificate, serve } from './serve.js';

const tls = certificate();
const secrets = {
  'Db--Password': 'hunter2',
  'db--port': '6000',
  retired: undefined,
  'api-key': '{not.scanned}',
};
const TENANT = '11111111-2222-3333-4444-555555555555';

/** A vault with pages of two secrets, and the sign-in service that gives its token. */
function vault({ isAllowed = true } = {}) {
  let wasThrottled = false;
  return ({ url, headers }, response) => {
    const base = `https://${headers.host}`;
    const { pathname, searchParams } = new URL(url, base);
    const reply = (status, body, more) =>
      response
        .writeHead(status, { 'content-type': 'application/json', ...more })
        .end(JSON.stringify(body));
    const refuse = (status, code, more) => reply(status, { error: { code, message: code } }, more);
    const authority = `${base}/${TENANT}`;
    if (pathname.endsWith('/openid-configuration')) {
      const [token_endpoint, authorization_endpoint] = [
        `${authority}/token`,
        `${authority}/authorize`,
      ];
      return reply(200, {
        token_endpoint,
        authorization_endpoint,
        issuer: `${authority}/v2.0`,
        jwks_uri: authority,
      });
    }
    if (pathname.endsWith('/token')) {
      return reply(200, { token_type: 'Bearer', access_token: 'good', expires_in: 3600 });
    }
    if (headers.authorization !== 'Bearer good') {
      const challenge = `Bearer authorization="${authority}", resource="${base}"`;
      return refuse(401, 'Unauthorized', { 'www-authenticate': challenge });
    }
    if (!isAllowed) {
      return refuse(403, 'Forbidden');
    }
    const item = (name) => ({
      id: `${base}/secrets/${name}`,
      attributes: { enabled: secrets[name] !== undefined },
    });
    const name = pathname.split('/')[2];
    if (!name) {
      const from = Number(searchParams.get('$skiptoken'));
      const nextLink = from === 0 ? `${base}/secrets?api-version=7.6&$skiptoken=2` : null;
      return reply(200, {
        value: Object.keys(secrets)
          .slice(from, from + 2)
          .map(item),
        nextLink,
      });
    }
    if (!wasThrottled) {
      wasThrottled = true;
      return refuse(429, 'Throttled', { 'retry-after': '1' });
    }
    return name === 'retired'
      ? refuse(403, 'Forbidden')
      : reply(200, { ...item(name), value: secrets[name] });
  };
}

const token = (value) =>
  `{ getToken: async () => ({ token: '${value}', expiresOnTimestamp: Date.now() + 1e7 }) }`;

function setUp(vaults, files) {
  const box = project({
    files: { 'a.yml': 'db: {password: none, port: 1}', 'ca.pem': tls.cert, ...files },
    ingredients: ['a.yml', ...vaults.map((options) => ({ verifyChallenge: false, ...options }))],
  });
  // The second variable keeps the real default chain, should it ever be reached, away from any
  // metadata service.
  const env = {
    NODE_EXTRA_CA_CERTS: box.path('ca.pem'),
    AZURE_TOKEN_CREDENTIALS: 'EnvironmentCredential',
  };
  return (args, status = 0) => box.runAsync(args, status, { env });
}

test('every enabled secret is read, through a challenge, pages and throttling', async (t) => {
  const { url, requests } = await serve(t, vault(), tls);
  const credential = `import { createRequire } from 'node:module';
    const { ClientSecretCredential } = createRequire(${JSON.stringify(join(root, 'package.json'))})('@azure/identity');
    const options = { authorityHost: '${url}', disableInstanceDiscovery: true };
    export default new ClientSecretCredential('${TENANT}', 'client', 'secret', options);`;
  const run = setUp([{ keyVault: url, credential: 'credential.mjs' }], {
    'credential.mjs': credential,
  });
  await run('gen');
  assert.equal(requests.length, 0);
  const { stdout } = await run('bake --reveal');
  assert.deepEqual(JSON.parse(stdout), {
    db: { password: 'hunter2', port: 6000 },
    'api-key': '{not.scanned}',
  });
});

test("the default credential comes from the project's own package, and values are masked", async (t) => {
  const { url } = await serve(t, vault(), tls);
  const identity = `exports.DefaultAzureCredential = function () { return ${token('good')}; };`;
  const run = setUp([{ keyVault: url }], { 'node_modules/@azure/identity/index.js': identity });
  assert.deepEqual(JSON.parse((await run('bake')).stdout).db, {
    password: '<****>',
    port: '<****>',
  });
});

test('a refused token, denied access, a challenge for another domain and a stalled vault', async (t) => {
  const cases = [
    [vault(), { credential: 'bad.mjs' }, 'cannot be read: the service answered 401 (Unauthorized)'],
    [vault({ isAllowed: false }), {}, 'cannot be read: the service answered 403 (Forbidden)'],
    [vault(), { verifyChallenge: true }, 'cannot be read: The challenge resource'],
    [() => undefined, { timeout: 200 }, 'timed out after 200 ms'],
  ];
  const urls = await Promise.all(cases.map(async ([handle]) => (await serve(t, handle, tls)).url));
  const run = setUp(
    cases.map(([, options], i) => ({ keyVault: urls[i], credential: 'good.mjs', ...options })),
    {
      'good.mjs': `export default ${token('good')};`,
      'bad.mjs': `export default ${token('bad')};`,
    },
  );
  mentions(
    (await run('bake', 2)).stderr,
    'sign in',
    ...cases.map(([, , text], i) => `${urls[i]} ${text}`),
  );
});
