// `cache.fetch` and `install()` on the runtime's own fetch.
const { deepStrictEqual, rejects, strictEqual } = require('node:assert');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const { cpSync } = require('node:fs');
const { createServer } = require('node:net');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { gzipSync } = require('node:zlib');
const { bytes, counting, FRESH, text } = require('./support.cjs');

const IS_NODE = !process.versions.bun && !process.versions.deno;

/** Puts a wrapper in the place of the global fetch, as tracing and mocking libraries do. */
function wrapFetch(after, wrap) {
  const original = globalThis.fetch;
  globalThis.fetch = wrap(original);
  after(() => {
    globalThis.fetch = original;
  });
}

const WRAPPERS = {
  'an async wrapper': (next) => async (input, init) => {
    await sleep(1);
    return next(input, init);
  },
  'a wrapper that makes a new Request': (next) => async (input, init) => next(await new Request(input, init)),
  'a wrapper that sends in batches': (next) => {
    let batch = [];
    function send() {
      for (const start of batch) start();
      batch = [];
    }
    return (input, init) =>
      new Promise((resolve) => batch.push(() => resolve(next(input, init))) === 1 && setTimeout(send, 2));
  },
  'a wrapper with a queue': (next) => {
    const queue = [];
    const timer = setInterval(() => queue.shift()?.(), 1);
    setTimeout(() => clearInterval(timer), 30_000).unref?.();
    timer.unref?.();
    return (input, init) => new Promise((resolve) => queue.push(() => resolve(sleep(1).then(() => next(input, init)))));
  },
};

const cases = {
  async 'cache.fetch and install() cache, also across a restart'({ folder, open, serve }) {
    const [directory, server, original] = [folder(), await serve(counting()), fetch];
    const first = await open({ directory });
    deepStrictEqual([await text(first.fetch(server.url)), await text(first.fetch(server.url))], ['body 1', 'body 1']);
    await first.close();
    const second = (await open({ directory })).install();
    for (const input of [server.url, new URL(server.url), new Request(server.url)]) {
      strictEqual(await text(fetch(input)), 'body 1');
    }
    second.uninstall();
    deepStrictEqual([fetch === original, second.hitCount, await text(fetch(server.url))], [true, 3, 'body 2']);
  },

  async 'responses that Larder 1.0 stored on Node are served'({ folder, open }) {
    const directory = folder();
    cpSync(join(__dirname, '../../fixtures/http-1'), directory, { recursive: true });
    const cache = await open({ directory });
    const response = await cache.fetch('http://fixture.invalid/old', { cache: 'only-if-cached' });
    deepStrictEqual([response.redirected, await response.text()], [true, 'unpacked']);
  },

  async 'a compressed response behind a redirect comes back as it was, offline too'({ open, serve }) {
    const server = await serve(({ url }, response) => {
      if (url === '/old') return response.writeHead(302, { location: '/new' }).end('moved');
      return response
        .writeHead(200, { 'content-encoding': 'gzip', 'set-cookie': ['a=1', 'b=2'] })
        .end(gzipSync('text'));
    });
    const cache = await open({ staleIfError: Infinity });
    for (const _ of ['online', 'offline']) {
      const response = (await cache.fetch(`${server.url}/old`)).clone();
      const { status, url, redirected, headers } = response;
      deepStrictEqual(
        [status, url, redirected, ...headers.getSetCookie(), await response.text()],
        [200, `${server.url}/new`, true, 'a=1', 'b=2', 'text'],
      );
      server.stop();
    }
    strictEqual(cache.hitCount, 2);
    strictEqual((await cache.fetch(`${server.url}/old`, { redirect: 'manual' })).status, 302);
    await rejects(cache.fetch(`${server.url}/old`, { redirect: 'error' }), { name: 'TypeError' });
  },

  async 'a redirect to another origin drops credentials, and a loop ends'({ open, serve }) {
    const other = await serve(({ method, headers }, response) => response.end(`${method} ${headers.authorization}`));
    const server = await serve(({ url }, response) => {
      response.writeHead(303, { ...FRESH, location: url === '/loop' ? url : other.url }).end();
    });
    const cache = await open();
    const init = { method: 'POST', body: 'a', headers: { authorization: 'secret' } };
    strictEqual(await text(cache.fetch(server.url, init)), 'GET undefined');
    await rejects(cache.fetch(`${server.url}/loop`), { name: 'TypeError' });
  },

  async 'revalidation, ranges, HEAD and invalidation'({ open, serve }) {
    const server = await serve(({ headers }, response, number) => {
      if (headers['if-none-match']) response.writeHead(304, FRESH).end();
      else response.writeHead(200, { 'cache-control': 'no-cache', etag: '"a"' }).end(`body ${number}`);
    });
    const cache = await open();
    const get = (init) => text(cache.fetch(server.url, init));
    deepStrictEqual([await get(), await get(), await get()], ['body 1', 'body 1', 'body 1']);
    deepStrictEqual([await get({ headers: { range: 'bytes=1-2' } }), await get({ method: 'HEAD' })], ['od', '']);
    strictEqual((await cache.fetch(server.url, { headers: { 'if-none-match': '"a"' } })).status, 304);
    deepStrictEqual([await get({ method: 'PUT', body: 'a' }), await get()], ['body 3', 'body 4']);
  },

  async 'POST, key and shouldCache'({ open, serve }) {
    const server = await serve(async (request, response, number) => {
      let body = '';
      for await (const chunk of request) body += chunk;
      response.end(`${number} ${/yes|no\b/.exec(body)}`);
    });
    const cache = await open({
      methods: ['POST'],
      ttl: '1h',
      key: ({ url }) => url,
      shouldCache: async (_, response) => (await response.text()).endsWith('yes'),
    });
    const post = (body) => text(cache.fetch(server.url, { method: 'POST', body, duplex: 'half' }));
    const form = new FormData();
    form.set('answer', 'yes');
    deepStrictEqual([await post('yes'), await post('no'), await post('no')], ['1 yes', '2 no', '3 no']);
    strictEqual(await text(cache.fetch(new Request(server.url, { method: 'POST', body: 'yes' }))), '1 yes');
    deepStrictEqual([await post(form), await post(form)], ['4 yes', '4 yes']);
    const stream = (start) => new Blob([start, 'yes']).stream();
    deepStrictEqual([await post(stream('-')), await post(stream('-'))], ['5 yes', '5 yes']);
    const long = '-'.repeat(5e6);
    deepStrictEqual([await post(stream(long)), await post(stream(long))], ['6 yes', '7 yes']);
  },

  async 'a body is sent as the plain fetch sends it, cached or not'({ open, serve }) {
    const server = await serve(async (request, response) => {
      let body = '';
      for await (const chunk of request) body += chunk;
      const { 'content-type': type, 'content-length': length } = request.headers;
      response.end(JSON.stringify([type, length, body]));
    });
    const bodies = ['é', Buffer.from('a'), new URLSearchParams('a=1'), new Blob(['a'], { type: 'a/b' }), undefined];
    for (const options of [{}, { methods: ['POST'] }]) {
      const cache = await open(options);
      for (const init of bodies.map((body) => ({ method: 'POST', body }))) {
        strictEqual(await text(cache.fetch(server.url, init)), await text(fetch(server.url, init)));
        const asRequest = () => new Request(server.url, init);
        strictEqual(await text(cache.fetch(asRequest())), await text(fetch(asRequest())));
      }
    }
  },

  async 'simultaneous requests share a large download, whoever aborts or does not read'({ open, serve }) {
    const body = randomBytes(8_000_000);
    const abort = new AbortController();
    const server = await serve(async ({ url }, response) => {
      if (url === '/aborted') await sleep(50).then(() => abort.abort());
      response.writeHead(200, FRESH).end(body);
    });
    const cache = await open();
    const aborted = rejects(cache.fetch(`${server.url}/aborted`, { signal: abort.signal }), { name: 'AbortError' });
    const paths = ['/aborted', '/aborted', '/', '/', '/'];
    const responses = await Promise.all(paths.map((path) => cache.fetch(server.url + path)));
    await aborted;
    for (const response of responses) strictEqual((await bytes(response)).equals(body), true);
    strictEqual(server.requests.length, 2);
  },

  async 'a cut or aborted body is not stored'({ open, listen, serve }) {
    const cache = await open();
    const head = 'HTTP/1.1 200 OK\r\ncache-control: max-age=100\r\n';
    for (const rest of ['content-length: 9\r\n\r\nstart', 'transfer-encoding: chunked\r\n\r\n5\r\nstart\r\n']) {
      const { url } = await listen(createServer((socket) => socket.once('data', () => socket.end(head + rest))));
      await rejects(text(cache.fetch(url)));
    }
    const server = await serve((_, response) => response.writeHead(200, FRESH).write('start'));
    const abort = new AbortController();
    const reading = (await cache.fetch(server.url, { signal: abort.signal })).text();
    abort.abort();
    await rejects(reading, { name: 'AbortError' });
    strictEqual(cache.size, 0);
  },

  async 'an earlier wrapper sees the cache mode that the caller gave'({ after, open, serve }) {
    const seen = [];
    wrapFetch(after, (next) => (input, init) => {
      seen.push(init?.cache);
      // On Node, a dispatcher that the caller did not give would override the wrapper's own.
      strictEqual(init?.dispatcher, undefined);
      return next(input, init);
    });
    const server = await serve(counting());
    (await open()).install();
    for (const init of [undefined, { method: 'POST' }, { cache: 'no-store' }]) await text(fetch(server.url, init));
    deepStrictEqual(seen, [undefined, undefined, 'no-store']);
  },

  async "credentials that an earlier wrapper adds are not another's"({ after, folder, open, serve }) {
    const server = await serve(({ headers }, response) => response.writeHead(200, FRESH).end(headers.authorization));
    const [directory, original] = [folder(), fetch];
    after(() => {
      globalThis.fetch = original;
    });
    for (const authorization of ['alice', 'bob']) {
      globalThis.fetch = (input, init) => original(input, { ...init, headers: { authorization } });
      const cache = (await open({ directory })).install();
      for (const _ of ['miss', 'hit']) strictEqual(await text(fetch(server.url)), authorization);
      strictEqual(cache.hitCount, 1);
      await cache.close();
    }
  },
};

for (const [name, wrap] of Object.entries({ 'no wrapper': (next) => next, ...WRAPPERS })) {
  cases[`a Request keeps its mode with ${name}`] = async ({ after, open, serve }) => {
    wrapFetch(after, wrap);
    const server = await serve(counting());
    const cache = (await open()).install();
    const inMode = (mode, path = '/') => fetch(new Request(server.url + path, { cache: mode, mode: 'same-origin' }));
    deepStrictEqual([await text(inMode('no-store')), cache.size], ['body 1', 0]);
    strictEqual((await inMode('only-if-cached')).status, 504);
    const [, missing] = await Promise.all([text(inMode('default')), inMode('only-if-cached', '/other')]);
    deepStrictEqual([missing.status, await text(inMode('only-if-cached'))], [504, 'body 2']);
    deepStrictEqual([await text(inMode('reload')), await text(inMode('default'))], ['body 3', 'body 3']);
  };
}

if (IS_NODE) {
  cases['downloads on connections that close do not crash the process'] = async ({ open, serve }) => {
    const body = randomBytes(2 ** 21);
    const server = await serve(({ url }, response) => {
      const size = Number(url.slice(1));
      response.writeHead(200, { ...FRESH, connection: 'close', 'content-length': size }).end(body.subarray(0, size));
    });
    const cache = await open();
    for (let size = 2 ** 20; size < 2 ** 21; size += 26_000) {
      strictEqual((await bytes(cache.fetch(`${server.url}/${size}`))).equals(body.subarray(0, size)), true);
    }
  };

  cases['a connection may end or be reset while its reader is paused'] = async ({ open, listen }) => {
    const cache = await open();
    const head =
      'HTTP/1.1 200 OK\r\ncache-control: max-age=100\r\nconnection: close\r\ncontent-length: 9000000\r\n\r\n';
    // One of these sizes ends just where the cache pauses.
    const downloads = Array.from({ length: 28 }, async (_, index) => {
      const server = createServer(async (socket) => {
        await once(socket, 'data');
        socket.write(head);
        for (let sent = 0; sent < 4 + index / 2; sent++) await sleep(3, socket.write(Buffer.alloc(2 ** 16)));
        if (index % 2 === 0) socket.end();
        else socket.resetAndDestroy();
      });
      const response = await cache.fetch((await listen(server)).url);
      await sleep(300);
      await rejects(response.arrayBuffer(), { name: 'TypeError' });
    });
    await Promise.all(downloads);
  };
}

module.exports = cases;
