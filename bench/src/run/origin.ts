import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream';
import { Data } from '../measure/data.js';

export interface Origin {
  url: string;
  close(): void;
}

/** Serves `/trial/body/size` on loopback, each URL only once, so that what is timed as a hit must have been one. */
export async function startOrigin(seed: number): Promise<Origin> {
  const data = new Data(seed, 0);
  const served = new Set<string>();
  const server = createServer(({ url = '' }, response) => {
    const [, body, size] = /^\/[^/]+\/(\d+)\/(\d+)$/.exec(url) ?? [];
    if (size === undefined || served.has(url)) {
      response.writeHead(410).end();
      return;
    }
    served.add(url);
    response.writeHead(200, {
      'cache-control': 'max-age=3600',
      'content-length': size,
      'content-type': 'application/octet-stream',
    });
    // A client that goes away reports that itself.
    pipeline(data.stream(Number(body), Number(size)), response, () => {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
