import { once } from 'node:events';
import { createServer } from 'node:http';
import { HOST } from '../../../scripts/servers.mjs';

/** Where the example's posts come from. A post's text is `v1` until it is edited. */
export async function startContentServer() {
  const versions = new Map();
  const requests = new Map();
  const holds = new Map();
  const server = createServer(async (request, response) => {
    const slug = request.url.slice(1);
    const text = `v${versions.get(slug) ?? 1}`;
    requests.set(slug, (requests.get(slug) ?? 0) + 1);
    const hold = holds.get(slug);
    holds.delete(slug);
    await hold?.();
    response.end(text);
  }).listen(0, HOST);
  await once(server, 'listening');

  return {
    url: `http://${HOST}:${server.address().port}/`,
    edit: (slug) => void versions.set(slug, (versions.get(slug) ?? 1) + 1),
    requestsFor: (slug) => requests.get(slug) ?? 0,
    /** The next request for a post gets the text of that moment, but not before `release`. */
    hold(slug) {
      let release: () => void;
      const released = new Promise<void>((resolve) => {
        release = resolve;
      });
      const reached = new Promise<void>((resolve) => {
        holds.set(slug, () => {
          resolve();
          return released;
        });
      });
      return { reached, release };
    },
    close: () => void server.close().closeAllConnections(),
  };
}
