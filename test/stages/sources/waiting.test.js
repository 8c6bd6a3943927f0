import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bake, generate, prep } from 'prebake';
import { openSettings } from 'prebake/settings';
import { project } from '../../support/sandbox.js';
import { serve } from './serve.js';

const times = (length, make) => Array.from({ length }, (_, i) => make(i));

/** A server that answers nobody until `count` requests are open, and then the last one first. */
async function gate(t, count, textOf = (name) => `last: "${name}"\n"${name}": 1`) {
  const open = [];
  const { url, requests } = await serve(t, (request, response) => {
    open.unshift(() => response.end(textOf(request.url.slice(1, -4))));
    if (open.length === count) {
      open.splice(0).forEach((answer) => answer());
    }
  });
  return { requests, url, urls: times(count, (i) => `${url}/${i}.yml`) };
}

test('URLs are fetched together, each once, and mixed in their order', async (t) => {
  const { urls, requests } = await gate(t, 20);
  const values = await bake([{ ingredients: [urls[0], ...urls] }]);
  assert.deepEqual([values.last, Object.keys(values).length, requests.length], ['19', 21, 20]);
  assert.equal((await prep(urls)).length, 20);
  const variables = { MORE: urls.join() };
  assert.equal(
    (await bake([{ ingredients: { locations: 'MORE' } }], {}, { variables })).last,
    '19',
  );
});

test('sub-recipes are fetched together', async (t) => {
  const { urls } = await gate(t, 5, (name) => `- ingredients: {values: {last: ${name}}}`);
  assert.deepEqual(await bake([{ recipes: urls }]), { last: 4 });
});

test('the URLs of all variants and targets are fetched together', async (t) => {
  const { url } = await gate(t, 4);
  const target = (env) => ({ recipe: 'recipe.yml', params: { env } });
  const box = project({ ingredients: [`${url}/{env}.yml`] });
  box.write({ 'prebake.yaml': { targets: { one: target(['a', 'b']), two: target(['c', 'd']) } } });
  await generate({ cwd: box.dir });
  assert.match(box.read('generated/two/variants/d.ts'), /last\b.*["']d["']/);
});

test('included files are fetched together', async (t) => {
  const { urls } = await gate(t, 5);
  const text = urls.map((url, i) => `k${i}: !ParseFile ${url}`).join('\n');
  assert.equal((await bake([{ ingredients: { text } }])).k4.last, '4');
  assert.equal((await openSettings([{ text }]).preload()).get('k3.last'), '3');
});

test('asynchronous tags start together, and one that needs others starts after them', async () => {
  let running = 0;
  const rounds = [];
  const Later = async (value) => {
    running++;
    await new Promise(setImmediate);
    if (running > 0) {
      rounds.push(running);
    }
    running = 0;
    return value;
  };
  const lines = times(500, (i) => `k${i}: !Later v${i}`);
  const text = [...lines, 'both: !Later [!Later a, !Later b, "{k7}"]'].join('\n');
  const values = await bake([{ ingredients: { text } }], {}, { tags: { Later } });
  assert.deepEqual([values.k499, values.both, rounds], ['v499', ['a', 'b', 'v7'], [502, 1]]);
});
