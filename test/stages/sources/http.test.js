import assert from 'node:assert/strict';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { test } from 'node:test';
import zlib from 'node:zlib';
import { bake, bakeSync } from 'prebake';
import { mentions, project, Sandbox } from '../../support/sandbox.js';
import { certificate, cut, files, serve } from './serve.js';

const read = (...ingredients) => bake([{ ingredients }]);
const refusal = (promise) => promise.then(assert.fail, ({ message }) => message);

test('the format comes from the option, the path, then the content type', async (t) => {
  const { url } = await serve(t, (request, response) => {
    const type = request.url === '/plain' ? 'text/plain' : 'application/json; charset=utf-8';
    response
      .writeHead(200, { 'content-type': type })
      .end(request.url === '/typed' ? '{"a": 1}' : 'b = 2');
  });
  assert.deepEqual(await read(`${url}/typed`, `${url}/x.toml?v=1.json`), { a: 1, b: 2 });
  assert.deepEqual(await read({ file: `${url}/plain`, format: 'toml' }), { b: 2 });
  mentions(await refusal(read(`${url}/plain`)), 'unknown-format', 'text/plain');
});

test('a missing file is an error unless it is optional', async (t) => {
  const { url } = await serve(t, files({}));
  assert.deepEqual(await read({ file: `${url}/a.yml`, optional: true }), {});
  mentions(await refusal(read(`${url}/a.yml`)), `${url}/a.yml does not exist`);
  assert.throws(() => bakeSync([{ ingredients: [`${url}/a.yml`] }]), /needs-async/);
});

test('a cut reply, 503 and 429 are tried again', async (t) => {
  const { url, requests } = await serve(t, (_, response, n) => {
    if (n === 1) {
      cut(response);
    } else {
      response.writeHead([503, 429, 200][n - 2], { 'retry-after': '0' }).end('k: 12');
    }
  });
  assert.deepEqual(await read(`${url}/a.yml`), { k: 12 });
  assert.equal(requests.length, 4);
});

const busy = (wait) => (response) => response.writeHead(503, { 'retry-after': wait }).end();
const failures = {
  'denied access, even if optional': [
    (response) => response.writeHead(403).end(),
    1,
    'answered 403',
  ],
  'a server that stays busy': [busy('0'), 4, 'answered 503 (tried 4 times)'],
  'a Retry-After past the time-out': [busy('3600'), 1, 'due in 3600000 ms'],
  'a Retry-After date past the time-out': [busy('Fri, 01 Jan 2100 00:00:00 GMT'), 1, 'past the'],
  'a reply that is always cut': [cut, 4, 'tried 4 times'],
  'endless redirects': [
    (response) => response.writeHead(302, { location: '/a.yml' }).end(),
    11,
    'more than 10',
  ],
  'a redirect off the web': [
    (response) => response.writeHead(302, { location: 'data:,k' }).end(),
    1,
    'not followed',
  ],
};
for (const [name, [reply, tries, text]] of Object.entries(failures)) {
  test(name, async (t) => {
    const { url, requests } = await serve(t, (_, response) => reply(response));
    mentions(await refusal(read({ file: `${url}/a.yml`, optional: true })), `${url}/a.yml`, text);
    assert.equal(requests.length, tries);
  });
}

test('a stalled reply times out, before or after its headers', async (t) => {
  const { url } = await serve(
    t,
    (request, response) => request.url === '/late.yml' && response.write('k'),
  );
  for (const name of ['early', 'late']) {
    mentions(
      await refusal(read({ file: `${url}/${name}.yml`, timeout: 200 })),
      'timed out after 200 ms',
    );
  }
});

test('a reply that never ends stops at the size limit', async (t) => {
  const { url } = await serve(t, (_, response) => response.write('#'.repeat(5000)));
  const box = project({ ingredients: [`${url}/a.yml`], settings: { limits: { fileSize: 2000 } } });
  mentions((await box.runAsync('bake', 2)).stderr, 'limits.fileSize');
});

test('credentials follow a redirect only within their origin', async (t) => {
  const other = await serve(t, files({ '/c.yml': 'k: 1' }));
  const { url, requests } = await serve(t, (request, response) => {
    response
      .writeHead(307, { location: request.url === '/a.yml' ? 'b.yml' : `${other.url}/c.yml` })
      .end();
  });
  const file = `${url.replace('//', '//me:p%40ss@')}/a.yml`;
  assert.deepEqual(await read({ file, headers: { 'X-Api-Key': 'key' } }), { k: 1 });
  const sent = [...requests, ...other.requests].map(({ headers }) => [
    headers.authorization,
    headers['x-api-key'],
  ]);
  const both = [`Basic ${btoa('me:p@ss')}`, 'key'];
  assert.deepEqual(sent, [both, both, [undefined, undefined]]);
});

test('no credential shows in a message', async (t) => {
  const { url, requests } = await serve(t, (_, response) => response.writeHead(401).end());
  const ingredients = [
    { file: `${url}/a.yml`, headers: { Authorization: 'Bearer {env:TOKEN}' } },
    { file: `${url.replace('//', '//me:hunter2@')}/b.yml?sig=hunter2` },
    { file: `${url}/c.yml`, headers: { 'X-Token': 'hunter2\nmore' } },
    { file: 'http://me:{env:TOKEN}/x@127.0.0.1/d.yml' },
  ];
  const { stderr } = await project({ ingredients }).runAsync('bake --log-level debug', 2, {
    env: { TOKEN: 'hunter2' },
  });
  mentions(stderr, '/a.yml cannot be read', '/b.yml cannot be read', '`X-Token`', 'not valid');
  assert.doesNotMatch(stderr, /hunter2/);
  assert.equal(requests[0].headers.authorization, 'Bearer hunter2');
});

test('a URL is fetched once for all variants, and check names it', async (t) => {
  const { url, requests } = await serve(t, (_, response, n) => response.end(`k: ${n}`));
  const box = project({
    ingredients: [{ locations: 'MORE' }],
    target: { params: { env: ['a', 'b'] } },
  });
  const env = { MORE: `${url}/a.yml` };
  await box.runAsync('gen', 0, { env });
  assert.equal(requests.length, 1);
  mentions((await box.runAsync('check', 1, { env })).text, `${url}/a.yml`);
});

test('a remote file reads a variable only if it is trusted', async (t) => {
  const { url } = await serve(t, files({ '/a.yml': 'k: "{env:MINE}"' }));
  const run = (trusted, status) =>
    project({ ingredients: [{ file: `${url}/a.yml`, trusted }] }).runAsync('bake', status, {
      env: { MINE: 'x' },
    });
  mentions((await run(false, 2)).stderr, 'untrusted');
  assert.deepEqual(JSON.parse((await run(true, 0)).stdout), { k: 'x' });
});

test('a remote recipe reads what lies beside it, and nothing local', async (t) => {
  const box = new Sandbox({ 'a.yml': 'k: 1', 'm.mjs': 'export default {};' });
  const texts = { '/a.yml': 'k: 2' };
  const { url } = await serve(t, files(texts));
  const remote = (ingredient) => {
    texts['/recipe.yml'] = JSON.stringify([{ ingredients: [ingredient] }]);
    return bake([{ recipes: `${url}/recipe.yml` }]);
  };
  assert.deepEqual(await remote('a.yml'), { k: 2 });
  const local = `file://${box.dir.replaceAll('\\', '/')}`;
  for (const ingredient of [
    `${local}/a.yml`,
    `${local}/*.yml`,
    { tree: local },
    { folder: local },
    { tagged: 'etc', start: local, roots: local },
    { versioned: 'look', start: local, roots: local },
    { module: `${local}/m.mjs` },
    { env: 'PREBAKE_TEST_' },
    { args: true },
    { locations: 'PREBAKE_TEST_MORE' },
    { userSecrets: 'prebake-test' },
    { keyVault: url },
    { text: 'k: "{env:PREBAKE_TEST_X}"' },
    { file: 'a.yml', trusted: true },
  ]) {
    mentions(await refusal(remote(ingredient)), 'error[untrusted]');
  }
});

const TEXT = `${Array.from({ length: 200 }, (_, i) => `k${i}: ${i * 7919}`).join('\n')}\nport: 5432`;
const packers = {
  gzip: zlib.gzipSync,
  deflate: zlib.deflateSync,
  Deflate: zlib.deflateRawSync,
  br: zlib.brotliCompressSync,
  'gzip, br': (text) => zlib.brotliCompressSync(zlib.gzipSync(text)),
};

test('a compressed reply is read whole, or not at all', async (t) => {
  const check = async ([encoding, pack]) => {
    const { url } = await serve(t, (request, response) => {
      const bytes = pack(TEXT).subarray(0, request.url === '/cut.yml' ? -3 : undefined);
      response.writeHead(200, { 'content-encoding': encoding }).end(bytes);
    });
    assert.equal((await read(`${url}/whole.yml`)).port, 5432);
    mentions(await refusal(read(`${url}/cut.yml`)), 'cut short');
  };
  await Promise.all(Object.entries(packers).map(check));
});

test('a reply that unpacks past the size limit is refused', async (t) => {
  const { url } = await serve(t, (_, response) =>
    response.writeHead(200, { 'content-encoding': 'gzip' }).end(zlib.gzipSync('#'.repeat(9000))),
  );
  const baking = bake([{ ingredients: `${url}/a.yml` }], {}, { limits: { fileSize: 2000 } });
  mentions(await refusal(baking), 'limits.fileSize');
});

test('a part of a file is not taken for the whole', async (t) => {
  const replies = [
    '200 OK\r\nTransfer-Encoding: chunked\r\nConnection: close\r\n\r\n8\r\nport: 54\r\n',
    '200 OK\r\nTransfer-Encoding: chunked\r\n\r\na\r\nport: 54',
    '200 OK\r\nContent-Length: 10\r\nConnection: close\r\n\r\nport: 54',
    '206 Partial Content\r\nContent-Length: 8\r\n\r\nport: 54',
  ];
  const check = async (reply) => {
    const { url } = await serve(t, ({ socket }) => socket.end(`HTTP/1.1 ${reply}`));
    mentions(await refusal(read(`${url}/a.yml`)), 'cannot be read');
  };
  await Promise.all(replies.map(check));
});

test('a web page is not read as a file, but a file that is called one is', async (t) => {
  const pages = {
    '/typed.properties': ['text/html', '<p>Sign in</p>'],
    '/untyped.properties': ['text/plain', '\n<!-- v2 -->\n<!DOCTYPE html>\n<title>a=b</title>'],
    '/login': ['text/html', 'Please sign in'],
    '/real.yml': ['text/html', 'footer: <html>'],
  };
  const { url } = await serve(t, (request, response) => {
    const [type, text] = pages[request.url] ?? [];
    response
      .writeHead(type ? 200 : 302, { 'content-type': `${type}`, location: '/login' })
      .end(text);
  });
  for (const name of ['typed', 'untyped', 'moved']) {
    mentions(await refusal(read(`${url}/${name}.properties`)), 'a web page');
  }
  mentions(await refusal(read({ text: `a: !ParseFile ${url}/a.properties` })), '/login');
  assert.deepEqual(await read(`${url}/real.yml`), { footer: '<html>' });
});

test("a reply's charset counts, unless the ingredient or the bytes know better", async (t) => {
  const cases = [
    ['ISO-8859-1', Buffer.from('k: é', 'latin1'), 'é'],
    ['ISO-8859-1', Buffer.from('k: é'), 'é'],
    ['"shift_jis"', Buffer.from('k: \x82\xa0', 'latin1'), 'あ'],
    ['utf-16', Buffer.from('k: é', 'utf16le').swap16(), 'é'],
    ['koi8-r', Buffer.from('\ufeffk: é'), 'é'],
    ['koi8-r', Buffer.from('k: é', 'latin1'), 'é', 'latin1'],
    ['binary', Buffer.from('k: é'), 'é'],
  ];
  const { url } = await serve(t, (_, response, n) => {
    const [charset, bytes] = cases[n - 1];
    response.writeHead(200, { 'content-type': `text/yaml; charset=${charset}` }).end(bytes);
  });
  for (const [, , k, encoding] of cases) {
    assert.deepEqual(await read({ file: `${url}/a.yml`, encoding }), { k });
  }
});

test('paths in a redirected recipe start from where it was found, with its password', async (t) => {
  const texts = { '/v2/recipe.yml': '- ingredients: base.yml', '/v2/base.yml': 'version: 2' };
  const { url, requests } = await serve(t, (request, response) =>
    request.url === '/current'
      ? response.writeHead(302, { location: `${url}/v2/recipe.yml` }).end()
      : files(texts)(request, response),
  );
  const recipes = `${url.replace('//', '//me:pw@')}/current`;
  assert.deepEqual(await bake([{ recipes }]), { version: 2 });
  assert.equal(requests.at(-1).headers.authorization, `Basic ${btoa('me:pw')}`);
});

test('the variables choose a proxy', async (t) => {
  const origin = await serve(t, (_, response) => response.end('by: origin'));
  const proxy = await serve(t, (_, response) => response.end('by: proxy'));
  const by = async (variables) => {
    const options = { variables: { no_proxy: '', http_proxy: undefined, ...variables } };
    return (await bake([{ ingredients: `${origin.url}/a.yml` }], {}, options)).by;
  };
  assert.equal(await by({ HTTP_PROXY: proxy.url.replace('//', '//me:pw@') }), 'proxy');
  assert.equal(proxy.requests[0].url, `${origin.url}/a.yml`);
  assert.equal(proxy.requests[0].headers['proxy-authorization'], `Basic ${btoa('me:pw')}`);
  assert.equal(await by({ http_proxy: proxy.url.slice('http://'.length) }), 'proxy');
  assert.equal(await by({ HTTP_PROXY: proxy.url, no_proxy: 'other, 127.0.0.1' }), 'origin');
  assert.equal(await by({ HTTP_PROXY: '', HTTPS_PROXY: proxy.url }), 'origin');
  const message = await refusal(by({ HTTP_PROXY: 'http://me:hunter2@' }));
  mentions(message, 'HTTP_PROXY is not the URL of a proxy');
  assert.doesNotMatch(message, /hunter2/);
});

test('HTTPS goes through a tunnel', async (t) => {
  const tls = certificate();
  const origin = await serve(t, files({ '/a.yml': 'k: 1' }), tls);
  const proxy = await serve(t, files({}));
  const tunnels = [];
  proxy.server.on('connect', ({ url }, socket) => {
    tunnels.push(url);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(socket, connect(new URL(origin.url).port, '127.0.0.1'), socket, () => {});
  });
  const box = project({ ingredients: [`${origin.url}/a.yml`], files: { 'ca.pem': tls.cert } });
  const env = { HTTPS_PROXY: proxy.url, NODE_EXTRA_CA_CERTS: box.path('ca.pem') };
  const { stdout, stderr } = await box.runAsync('bake', 0, { env });
  assert.deepEqual([JSON.parse(stdout), stderr], [{ k: 1 }, '']);
  assert.deepEqual(tunnels, [new URL(origin.url).host]);
});

test('a proxy that hangs up is tried a few times', async (t) => {
  const origin = await serve(t, files({}), certificate());
  const proxy = await serve(t, files({}));
  let tries = 0;
  proxy.server.on('connect', (_, socket) => (tries++, socket.destroy()));
  const variables = { https_proxy: proxy.url, no_proxy: '' };
  const baking = bake([{ ingredients: `${origin.url}/a.yml` }], {}, { variables });
  mentions(await refusal(baking), 'tried 4 times');
  assert.equal(tries, 4);
});

test('a wildcard in a URL is named as the reason that nothing was found', async (t) => {
  const { url } = await serve(t, files({ '/*.json': '{"k": 1}' }));
  const warnings = [];
  const ingredients = ['*.yml', '*.json', 'a.yml?q=*'].map((name) => ({
    file: `${url}/${name}`,
    optional: true,
  }));
  const onWarning = ({ hint }) => warnings.push(hint);
  assert.deepEqual(await bake([{ ingredients }], {}, { onWarning }), { k: 1 });
  assert.deepEqual(warnings, ['a URL takes no wildcard: list its files one by one']);
  mentions(await refusal(read(`${url}/*.yml`)), 'no wildcard');
});

test('a redirect to a path in UTF-8 is encoded once', async (t) => {
  const redirect = 'HTTP/1.1 302 Found\r\nlocation: /café%20b.yml\r\ncontent-length: 0\r\n\r\n';
  const { url } = await serve(t, (request, response) =>
    request.url === '/a.yml' ? request.socket.end(redirect) : response.end(`at: "${request.url}"`),
  );
  assert.deepEqual(await bake([{ ingredients: `${url}/a.yml` }]), { at: '/caf%C3%A9%20b.yml' });
});
