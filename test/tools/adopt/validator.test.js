// `.env` files with the validator that parsed `process.env` before.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions } from '../../support/sandbox.js';
import { current, init, install } from './support.js';

function adopted(shape) {
  const files = { '.env': 'API=https://a.example\n', '.env.example': 'API=\n' };
  const { box } = init(files, (own) => install(own, 'zod'));
  return box.write({
    'env.js': `import { z } from 'zod';\nexport const schema = z.object({ ${shape} });`,
    'prebake.yaml': `${box.read('prebake.yaml')}    schema: ./env.js#schema\n`,
  });
}

test('a name that only the schema has is refused, until a file names it', () => {
  const box = adopted(
    'API: z.string(), POOL: z.coerce.number().default(5), fixed: z.int().default(1)',
  );
  const { stderr } = box.run('gen', 2);
  mentions(stderr, 'missed-key', '`POOL=`');
  assert.doesNotMatch(stderr, /`API`|`fixed`/);
  box.write({ '.env.example': 'POOL=\n' }).run('gen');
  assert.deepEqual(current(box, { POOL: '10' }), { API: 'https://a.example', POOL: 10, fixed: 1 });
});

test('a URL is checked at start-up, with no warning', () => {
  const box = adopted('API: z.url()');
  assert.equal(box.run('gen').stderr, '');
  assert.deepEqual(current(box, { API: 'pg://db/shop' }), { API: 'pg://db/shop' });
  assert.throws(() => current(box, { API: 'nowhere' }), /API.* must be .*URL/i);
});
