import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { bake } from 'prebake';
import S3rver from 's3rver';
import { mentions, project, Sandbox } from '../../support/sandbox.js';
import { cut, files, serve } from './serve.js';

/** With an endpoint and keys, the client looks nowhere else. */
const aws = (url) => ({
  env: {
    AWS_ENDPOINT_URL: url,
    AWS_REGION: 'us-east-1',
    AWS_ACCESS_KEY_ID: 'S3RVER',
    AWS_SECRET_ACCESS_KEY: 'S3RVER',
    AWS_EC2_METADATA_DISABLED: 'true',
  },
});

test('objects are read from a bucket', async (t) => {
  const options = {
    address: '127.0.0.1',
    port: 0,
    silent: true,
    configureBuckets: [{ name: 'pantry' }],
  };
  const server = new S3rver({ ...options, directory: new Sandbox().path('buckets') });
  const url = `http://127.0.0.1:${(await server.run()).port}`;
  t.after(() => server.close());
  const put = (key, body, type = 'text/plain') =>
    fetch(`${url}/pantry/${key}`, {
      method: 'PUT',
      body,
      headers: { 'content-type': type, connection: 'close' },
    });
  await put('app/recipe.yml', '- ingredients: [my base.yml]');
  await put('app/my%20base.yml', 'a: 1');
  await put('typed', '{"b": 2}', 'application/json');
  const ingredients = ['s3://pantry/typed', { file: 's3://pantry/gone.yml', optional: true }];
  const box = project({
    files: { 'recipe.yml': [{ ingredients, recipes: 's3://pantry/app/recipe.yml' }] },
  });
  const good = await box.runAsync('bake', 0, aws(url));
  assert.deepEqual(JSON.parse(good.stdout), { b: 2, a: 1 });
  box.write({
    'recipe.yml': [{ ingredients: ['s3://pantry/gone.yml', 's3://cellar/a.yml', 's3://pantry'] }],
  });
  const { stderr } = await box.runAsync('bake', 2, aws(url));
  mentions(stderr, 's3://pantry/gone.yml does not exist', 'NoSuchBucket', 'names no object');
});

test('denied, stalled, cut and throttled replies', async (t) => {
  const { url, requests } = await serve(t, (request, response) => {
    const refuse = (status, code) =>
      response.writeHead(status, { 'retry-after': '0' }).end(`<Error><Code>${code}</Code></Error>`);
    if (request.url.includes('denied')) {
      refuse(403, 'AccessDenied');
    } else if (request.url.includes('busy')) {
      refuse(503, 'SlowDown');
    } else if (request.url.includes('cut')) {
      cut(response);
    } else {
      response.write('k');
    }
  });
  const named = ['denied', 'busy', 'cut'].map((name) => `s3://pantry/${name}.yml`);
  const box = project({
    ingredients: [...named, { file: 's3://pantry/stalled.yml', timeout: 300 }],
  });
  const { stderr } = await box.runAsync('bake', 2, aws(url));
  mentions(
    stderr,
    '403 (AccessDenied)',
    '503 (SlowDown) (tried 4 times)',
    /cut.yml.*tried 4/,
    /stalled.yml timed out/,
  );
  assert.equal(requests.filter((request) => request.url.includes('denied')).length, 1);
});

test("a file from the web cannot use this machine's credentials", async (t) => {
  const { url, requests } = await serve(
    t,
    files({ '/recipe.yml': '- ingredients: s3://pantry/a.yml' }),
  );
  const box = project({ files: { 'recipe.yml': [{ recipes: `${url}/recipe.yml` }] } });
  mentions((await box.runAsync('bake', 2, aws(url))).stderr, 'error[untrusted]');
  assert.equal(requests.length, 1);
});

// No test may reach for the instance metadata service, whatever goes wrong with the given
// credentials.
process.env.AWS_EC2_METADATA_DISABLED = 'true';
const read = (ingredients, variables) => bake([{ ingredients }], {}, { variables });

test("the given variables choose the profile, and the profile's region is used", async (t) => {
  const { url } = await serve(t, ({ headers }, response) => {
    const [key, , region] = /Credential=([^,]*)/.exec(headers.authorization)[1].split('/');
    response.end(JSON.stringify({ signed: `${key} ${region}` }));
  });
  const keys = (id) => `aws_access_key_id = ${id}\naws_secret_access_key = none\n`;
  const box = new Sandbox({
    config: `[default]\r\nregion = eu-west-2 # London\r\n[profile a]\nregion=eu-north-1\n${keys('A')}`,
    credentials: `[b]\n${keys('B')}`,
  });
  const base = {
    AWS_ENDPOINT_URL: url,
    AWS_CONFIG_FILE: box.path('config'),
    AWS_SHARED_CREDENTIALS_FILE: box.path('credentials'),
  };
  const signed = async (own) => (await read('s3://pantry/a.json', { ...base, ...own })).signed;
  assert.equal(await signed({ ...aws(url).env, AWS_REGION: '' }), 'S3RVER eu-west-2');
  assert.equal(await signed({ AWS_PROFILE: 'a' }), 'A eu-north-1');
  assert.equal(await signed({ AWS_PROFILE: 'a', AWS_REGION: 'sa-east-1' }), 'A sa-east-1');
  assert.equal(await signed({ AWS_PROFILE: 'b' }), 'B us-east-1');
});

test('a skewed clock is corrected, and Content-Encoding undone', async (t) => {
  const now = new Date(Date.now() + 2 * 86_400_000);
  const { url, requests } = await serve(t, (_, response, n) => {
    if (n === 1) {
      response.writeHead(403, { date: now.toUTCString() });
      response.end('<Error><Code>RequestTimeTooSkewed</Code></Error>');
    } else {
      response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('port: 5432'));
    }
  });
  assert.deepEqual(await read('s3://pantry/a.yml', aws(url).env), { port: 5432 });
  const [first, second] = requests.map(({ headers }) => headers['x-amz-date'].slice(0, 8));
  assert.ok(second > first, `${second} is not after ${first}`);
});

test('a denied optional object names the permission that tells absent from denied', async (t) => {
  const { url } = await serve(t, (_, response) =>
    response.writeHead(403).end('<Error><Code>AccessDenied</Code></Error>'),
  );
  const reading = read({ file: 's3://pantry/a.yml', optional: true }, aws(url).env);
  await assert.rejects(reading, /s3:ListBucket/);
});
