// The cache among undici's agents and interceptors. What a version of undici lacks is left out for it.
const { deepStrictEqual, ok, rejects, strictEqual } = require('node:assert');
const { randomBytes } = require('node:crypto');
const { readFileSync } = require('node:fs');
const http2 = require('node:http2');
const https = require('node:https');
const { createServer } = require('node:net');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { gzipSync } = require('node:zlib');
const { bytes, counting, FRESH, text } = require('./support.cjs');

const pem = readFileSync(join(__dirname, 'loopback.pem'));

module.exports = (undici, version) => {
  const { Agent, interceptors, request } = undici;
  const major = Number.parseInt(version, 10);

  function agent({ after }, chain = [], options = {}) {
    const base = new Agent(options);
    after(() => base.destroy());
    return chain.length > 0 ? base.compose(chain) : base;
  }

  /** Node's fetch takes only a dispatcher that speaks its own undici's handler interface. */
  function forFetch(dispatcher) {
    const isOldFetch = Number.parseInt(process.versions.undici, 10) < 8;
    return major >= 8 && isOldFetch ? new undici.Dispatcher1Wrapper(dispatcher) : dispatcher;
  }
  const fitsFetch = major > 6 || Number.parseInt(process.versions.undici, 10) < 8;

  const get = async (url, dispatcher, options) => (await request(url, { dispatcher, ...options })).body.text();
  const adding = (headersOf) => (dispatch) => (options, handler) =>
    dispatch({ ...options, headers: { ...options.headers, ...headersOf() } }, handler);
  const delaying = (dispatch) => (options, handler) => Boolean(setTimeout(() => dispatch(options, handler), 1));
  const echoing = (name, extra) => (incoming, response) =>
    response.writeHead(200, { ...FRESH, ...extra }).end(incoming.headers[name] || 'nobody');

  const cases = {
    async "a hit through the interceptor asks nothing below, and undici's fetch shares it"(tools) {
      const [server, cache] = [await tools.serve(counting()), await tools.open()];
      let calls = 0;
      const dispatcher = agent(tools, [adding(() => ({ 'x-call': `${++calls}` })), cache.interceptor]);
      deepStrictEqual([await get(server.url, dispatcher), await get(server.url, dispatcher)], ['body 1', 'body 1']);
      deepStrictEqual([await text(undici.fetch(server.url, { dispatcher })), calls], ['body 1', 1]);
    },

    async 'credentials that are added below the interceptor keep users apart'(tools) {
      const [server, cache] = [await tools.serve(echoing('authorization')), await tools.open()];
      const users = ['', 'alice', 'bob'].map((authorization) =>
        agent(tools, [...(authorization ? [adding(() => ({ authorization }))] : []), cache.interceptor]),
      );
      for (const _ of ['miss', 'hit']) {
        const bodies = [];
        for (const user of users) bodies.push(await get(server.url, user));
        deepStrictEqual([bodies, server.requests.length], [['nobody', 'alice', 'bob'], 3]);
      }
    },

    async 'a key that is added to the URL below keeps users apart'(tools) {
      const server = await tools.serve(({ url }, response) => response.writeHead(200, FRESH).end(url));
      const cache = await tools.open();
      for (const path of ['/?key=alice', '/?key=bob', '/?key=alice']) {
        const rewriting = (dispatch) => (options, handler) => dispatch({ ...options, path }, handler);
        strictEqual(await get(server.url, agent(tools, [rewriting, cache.interceptor])), path);
      }
      strictEqual(server.requests.length, 2);
    },

    async 'a response to a client certificate goes to no other client'(tools) {
      const options = { key: pem, cert: pem, requestCert: true, rejectUnauthorized: false };
      const server = https.createServer(options, ({ socket }, response) => {
        response.writeHead(200, FRESH).end(String('subject' in socket.getPeerCertificate()));
      });
      const [{ url }, cache] = [await tools.listen(server, 'https'), await tools.open()];
      const known = agent(tools, [cache.interceptor], { connect: { rejectUnauthorized: false, key: pem, cert: pem } });
      const stranger = agent(tools, [cache.interceptor], { connect: { rejectUnauthorized: false } });
      deepStrictEqual(
        [await get(url, known), await get(url, stranger), await get(url, known)],
        ['true', 'false', 'true'],
      );
      strictEqual(cache.hitCount, 1);
    },

    async 'a cut download is resumed by retry and stored, with a slow reader too'(tools) {
      const body = randomBytes(12_000_000);
      const server = await tools.serve(({ headers }, response) => {
        const start = Number(/\d+/.exec(headers.range ?? '0')[0]);
        const head = { ...FRESH, etag: '"a"', 'content-length': body.length - start };
        if (start === 0) return response.writeHead(200, head).write(body.subarray(0, 2e6), () => response.socket.end());
        const extent = `bytes ${start}-${body.length - 1}/${body.length}`;
        return response.writeHead(206, { ...head, 'content-range': extent }).end(body.subarray(start));
      });
      const cache = await tools.open();
      const dispatcher = agent(tools, [interceptors.retry({ minTimeout: 1 }), cache.interceptor]);
      for (const path of ['/fast', '/slow', '/slow']) {
        const chunks = [];
        for await (const chunk of (await request(server.url + path, { dispatcher })).body) {
          if (chunks.push(chunk) % 10 === 1 && path === '/slow' && cache.hitCount === 0) await sleep(10);
        }
        ok(Buffer.concat(chunks).equals(body));
      }
      deepStrictEqual([server.requests.length, cache.hitCount], [4, 1]);
    },

    async 'a connection may close while its reader is paused'(tools) {
      const dispatcher = agent(tools, [(await tools.open()).interceptor]);
      const head = 'HTTP/1.1 200 OK\r\ncache-control: max-age=100\r\nconnection: close\r\n';
      const pieces = async (socket, start, count) => {
        socket.write(start);
        for (let sent = 0; sent < count; sent++) await sleep(2).then(() => socket.write(Buffer.alloc(2 ** 16)));
        socket.end();
      };
      // One of these sizes ends just where the cache pauses.
      const downloads = [4, 5, 6, 7, 9, 10, 11].flatMap((count) =>
        ['', 'content-length: 9000000\r\n'].map(async (length) => {
          const server = createServer((socket) =>
            socket.once('data', () => pieces(socket, `${head + length}\r\n`, count)),
          );
          const { body } = await request((await tools.listen(server)).url, { dispatcher });
          body.on('error', () => {});
          await sleep(200);
          if (length) await rejects(body.arrayBuffer());
          else strictEqual((await body.arrayBuffer()).byteLength, count * 2 ** 16);
        }),
      );
      await Promise.all(downloads);
    },

    async 'a stored redirect is followed wherever redirects are handled'(tools) {
      const server = await tools.serve(({ url }, response) => {
        response.writeHead(url === '/old' ? 301 : 200, { ...FRESH, location: '/new' }).end(url);
      });
      const [url, cache] = [`${server.url}/old`, await tools.open()];
      const redirect = interceptors.redirect({ maxRedirections: 2 });
      strictEqual(await text(cache.fetch(url)), '/new');
      const below = agent(tools, [redirect, cache.interceptor]);
      deepStrictEqual([await get(url, below), await get(url, below)], ['/new', '/new']);
      server.stop();
      strictEqual(await get(url, agent(tools, [cache.interceptor, redirect])), '/new');
      strictEqual(await get(url, agent(tools, [cache.interceptor])), '/old');
    },

    async 'an HTTP/2 body without a length is stored only if it is whole'(tools) {
      const endings = {
        '/whole': (stream) => stream.end('end'),
        '/destroyed': (stream) => stream.destroy(),
        '/cancelled': (stream) => sleep(100).then(() => stream.close(http2.constants.NGHTTP2_CANCEL)),
        '/failed': (stream) => sleep(100).then(() => stream.close(http2.constants.NGHTTP2_INTERNAL_ERROR)),
        '/disconnected': (stream) => stream.session.destroy(),
      };
      let open;
      const server = http2.createSecureServer({ key: pem, cert: pem }).on('stream', (stream) => {
        open = stream.on('error', () => {});
        stream.respond({ ':status': 200, ...FRESH });
        stream.write('start');
      });
      const { url } = await tools.listen(server, 'https');
      for (const [path, end] of Object.entries(endings)) {
        const cache = await tools.open();
        const dispatcher = agent(tools, [cache.interceptor], { allowH2: true, connect: { rejectUnauthorized: false } });
        const { body } = await request(url + path, { dispatcher });
        await new Promise((resolve) =>
          body
            .once('data', () => end(open))
            .on('error', resolve)
            .on('end', resolve),
        );
        // undici 6 does not show its HTTP/2 streams.
        strictEqual(cache.size > 0, path === '/whole' && major > 6, path);
      }
    },

    async 'a dry run reaches no server, and costs no open connection'(tools) {
      for (const allowH2 of [false, true]) {
        let requests = 0;
        const server = http2.createSecureServer({ key: pem, cert: pem, allowHTTP1: true }, (_, response) => {
          response.writeHead(200, { ...FRESH, 'content-length': 1 }).end(`${++requests}`);
        });
        const [{ url, sockets }, cache] = [await tools.listen(server, 'https'), await tools.open()];
        const chain = [adding(() => ({ cookie: 'a' })), interceptors.retry(), cache.interceptor];
        const dispatcher = agent(tools, chain, { allowH2, connections: 1, connect: { rejectUnauthorized: false } });
        const bodies = [];
        for (const path of ['/a', '/a', '/a', '/b']) bodies.push(await get(url + path, dispatcher));
        deepStrictEqual([bodies, requests, sockets.length], [['1', '1', '1', '2'], 2, 1]);
      }
    },

    async 'the global dispatcher keeps its methods under install()'(tools) {
      const [server, before] = [await tools.serve(counting()), undici.getGlobalDispatcher()];
      tools.after(() => undici.setGlobalDispatcher(before));
      undici.setGlobalDispatcher(new undici.RetryAgent(new Agent()));
      const cache = (await tools.open()).install();
      deepStrictEqual(
        [await get(server.url), await text(fetch(server.url)), await get(server.url)],
        Array(3).fill('body 1'),
      );
      await undici.getGlobalDispatcher().close();
      cache.uninstall();
    },

    async "a mock's replies are cached for that mock alone"(tools) {
      const [server, cache] = [await tools.serve(counting()), await tools.open()];
      const mock = new undici.MockAgent();
      mock.disableNetConnect();
      mock
        .get(server.url)
        .intercept({ path: '/' })
        .reply(200, 'mocked', { headers: { ...FRESH, 'content-length': '6' } });
      const dispatcher = mock.compose(cache.interceptor);
      deepStrictEqual([await get(server.url, dispatcher), await get(server.url, dispatcher)], ['mocked', 'mocked']);
      strictEqual(await text(cache.fetch(server.url)), 'body 1');
    },
  };

  for (const order of interceptors.decompress ? ['above', 'below'] : []) {
    cases[`gzip is stored with decompress ${order} the cache`] = async (tools) => {
      const content = randomBytes(300_000).toString('hex');
      const body = gzipSync(content);
      const server = await tools.serve((_, response) => {
        response.writeHead(200, { ...FRESH, 'content-encoding': 'gzip', 'content-length': body.length }).end(body);
      });
      const chain = [(await tools.open()).interceptor, interceptors.decompress()];
      const dispatcher = agent(tools, order === 'above' ? chain : chain.reverse());
      for (const _ of ['miss', 'hit']) ok((await get(server.url, dispatcher)) === content);
      ok((await bytes(undici.fetch(server.url, { dispatcher }))).toString() === content);
      strictEqual(server.requests.length, 1);
    };
  }
  if (!fitsFetch) return cases;

  for (const [name, extra, delays] of [
    ['cookie', { vary: 'cookie' }],
    ['cookie', { 'cache-control': 'public, max-age=100' }],
    ['authorization', {}, true],
    ['x-api-key', {}],
    ['x-region', { vary: 'x-region' }],
  ]) {
    cases[`fetch keeps apart dispatchers that add ${name}, under ${JSON.stringify(extra)}`] = async (tools) => {
      const [server, cache] = [await tools.serve(echoing(name, extra)), await tools.open()];
      const as = (user) => forFetch(agent(tools, [adding(() => ({ [name]: user })), ...(delays ? [delaying] : [])]));
      const [alice, bob] = [as('alice'), as('bob')];
      const all = (path, dispatchers) =>
        Promise.all(dispatchers.map((dispatcher) => text(cache.fetch(server.url + path, { dispatcher }))));
      for (const [dispatcher, user] of [
        [alice, 'alice'],
        [undefined, 'nobody'],
        [bob, 'bob'],
        [as('alice'), 'alice'],
      ]) {
        deepStrictEqual(await all('/', [dispatcher]), [user]);
      }
      strictEqual(server.requests.length, 3);
      const together = await all('/together', [undefined, as('carol'), alice, bob, alice]);
      deepStrictEqual([together, server.requests.length], [['nobody', 'carol', 'alice', 'bob', 'alice'], 7]);
      server.stop();
      deepStrictEqual(await all('/', [alice, bob]), ['alice', 'bob']);
    };
  }

  cases['a dispatcher that logs in later no longer gets what it got before'] = async (tools) => {
    const [server, cache] = [await tools.serve(echoing('cookie', { vary: 'cookie' })), await tools.open()];
    let cookie;
    const dispatcher = forFetch(agent(tools, [adding(() => cookie && { cookie })]));
    for (cookie of [undefined, undefined, 'alice', 'bob', undefined, 'alice']) {
      strictEqual(await text(cache.fetch(server.url, { dispatcher })), cookie ?? 'nobody');
    }
    strictEqual(server.requests.length, 3);
  };

  cases["a Request's own dispatcher carries it"] = async (tools) => {
    const [server, cache] = [await tools.serve(echoing('via')), await tools.open()];
    const dispatcher = forFetch(agent(tools, [adding(() => ({ via: 'own' }))]));
    strictEqual(await text(cache.fetch(new Request(server.url, { dispatcher }))), 'own');
  };
  return cases;
};
