import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import got from 'got';
import Keyv from 'keyv';

const BODY = 'a response '.repeat(100);
const server = createServer(async (request, response) => {
  if (request.url === '/slow') await server.gate;
  response.writeHead(200, { 'cache-control': 'public, max-age=600' }).end(BODY);
}).listen(0, '127.0.0.1');
await once(server, 'listening');
after(() => server.close().closeAllConnections());

/** got stores a response after it has resolved. */
async function until(condition) {
  for (let round = 0; !(await condition()); round++) {
    assert(round < 3000, 'waited in vain');
    await setTimeout(10);
  }
}

function damageValues(directory) {
  const encoded = Buffer.from(BODY).toString('base64').slice(0, 40);
  for (const path of readdirSync(directory, { recursive: true }).map((name) => join(directory, name))) {
    if (!statSync(path).isFile()) continue;
    const text = readFileSync(path, 'latin1');
    if (text.includes(encoded)) writeFileSync(path, text.replace(encoded, encoded.toLowerCase()), 'latin1');
  }
}

for (const [name, wrap] of [
  ['the adapter', (store) => store],
  ['a Keyv over the adapter', (store) => new Keyv({ store })],
]) {
  describe(`got, given ${name}`, () => {
    function start(options) {
      const codes = [];
      const store = new KeyvLarder({ ...options, onError: (error) => codes.push(error.code) });
      const client = got.extend({ cache: wrap(store), retry: { limit: 0 } });
      const get = async (path = '/') => {
        const { body, isFromCache } = await client(`http://127.0.0.1:${server.address().port}${path}`);
        assert.equal(body, BODY);
        return isFromCache;
      };
      return { store, codes, get };
    }

    test('hits after a restart, and misses a damaged entry', async () => {
      const directory = mkdtempSync('cache-');
      const first = start({ directory });
      await until(first.get);
      await first.store.disconnect();
      const second = start({ directory });
      assert.equal(await second.get(), true);
      await second.store.disconnect();

      damageValues(directory);
      const third = start({ directory });
      assert.equal(await third.get(), false);
      assert.deepEqual(third.codes, ['ERR_DAMAGED']);
      await until(third.get);
    });

    test('works on an unusable directory', async () => {
      const { codes, get } = start({ directory: join('package.json', 'cache') });
      assert.deepEqual([await get(), await get()], [false, false]);
      assert.deepEqual(codes, ['ERR_UNUSABLE_DIRECTORY']);
    });

    test("does not fail one request for another's failed write", async () => {
      const { codes, get } = start({ directory: mkdtempSync('cache-'), maxSize: 100 });
      server.gate = until(() => codes.includes('ERR_VALUE_TOO_LARGE'));
      assert.deepEqual(await Promise.all([get('/slow'), get()]), [false, false]);
    });
  });
}
