// For cases that run under every runtime and test runner, and so use none's own functions.
const { once } = require('node:events');
const { mkdtempSync, rmSync } = require('node:fs');
const { createServer } = require('node:http');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { HttpResponseCache } = require('@larder/disk-cache/http');

const FRESH = { 'cache-control': 'max-age=100' };

/** Makes a test function of a case, which is given tools that clean up after it. */
function withTools(body) {
  return async () => {
    const cleanUps = [];
    const after = (cleanUp) => cleanUps.unshift(cleanUp);
    const folder = () => {
      const directory = mkdtempSync(join(tmpdir(), 'larder-'));
      after(() => rmSync(directory, { recursive: true, force: true }));
      return directory;
    };
    async function open(options = {}) {
      const cache = await HttpResponseCache.open({ directory: folder(), strict: true, ...options });
      after(() => cache.close());
      return cache;
    }
    async function listen(server, scheme = 'http') {
      const sockets = [];
      server.on('connection', (socket) => sockets.push(socket.on('error', () => {})));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      const stop = () => {
        server.close(() => {});
        server.closeAllConnections?.();
        for (const socket of sockets) socket.destroy();
      };
      after(stop);
      return { url: `${scheme}://127.0.0.1:${server.address().port}`, sockets, stop };
    }
    async function serve(handle) {
      const requests = [];
      const server = createServer((request, response) => handle(request, response, requests.push(request)));
      return { ...(await listen(server)), requests };
    }
    try {
      await body({ after, folder, open, listen, serve });
    } finally {
      for (const cleanUp of cleanUps) await cleanUp();
    }
  };
}

/** Answers `body 1`, `body 2`, and so on. */
function counting(headers = FRESH) {
  return (_, response, number) => response.writeHead(200, headers).end(`body ${number}`);
}

async function text(response) {
  return (await response).text();
}

async function bytes(response) {
  return Buffer.from(await (await response).arrayBuffer());
}

module.exports = { FRESH, withTools, counting, text, bytes };
