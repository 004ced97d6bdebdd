import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { HttpResponseCache } from '@larder/disk-cache/http';
import { onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';

export const FRESH = { 'cache-control': 'max-age=100' };

/** A loopback server that records its requests and responses. `handle` is also told the request's number, from 1. */
export async function serve(handle) {
  const requests = [];
  const responses = [];
  const server = createServer((request, response) => {
    responses.push(response);
    requests.push(request);
    // Node's own Date header would ignore `advance`.
    response.setHeader('date', httpDate(0));
    handle(request, response, requests.length);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onTestFinished(stop);
  return { url: `http://127.0.0.1:${server.address().port}`, requests, responses, stop };
}

/**
 * Answers request n with the nth reply, or the last. Bodies are `body 1`, `body 2`, ... unless given.
 * `reset` drops the connection instead, and `unfinished` leaves the response for the test to end.
 */
export function serveInTurn(...replies) {
  return serve((request, response, number) => {
    const {
      status = 200,
      body = `body ${number}`,
      reset,
      unfinished,
      ...headers
    } = replies[number - 1] ?? replies.at(-1);
    if (reset) request.socket.destroy();
    else if (unfinished) response.writeHead(status, headers).write(body);
    else response.writeHead(status, headers).end(body);
  });
}

export async function openCache(options = {}) {
  const cache = await HttpResponseCache.open({ directory: options.directory ?? temporaryFolder(), ...options });
  onTestFinished(() => cache.close());
  return cache;
}

/** A new cache in front of `serveInTurn`. */
export async function setUp(replies, options) {
  const server = await serveInTurn(...replies);
  const cache = await openCache(options);
  return { server, cache, get: (init, path = '') => text(cache.fetch(server.url + path, init)) };
}

export async function text(response) {
  return (await response).text();
}

export async function bytes(response) {
  return Buffer.from(await (await response).arrayBuffer());
}

export function counts(cache) {
  return { requests: cache.requestCount, network: cache.networkCount, hits: cache.hitCount };
}

export function cacheControl(value) {
  return { headers: { 'cache-control': value } };
}

export function httpDate(secondsFromNow) {
  return new Date(Date.now() + secondsFromNow * 1000).toUTCString();
}

/** Sets the clock, and holds it still for the rest of the test. */
export function setClock(time) {
  vi.setSystemTime(time);
  onTestFinished(() => void vi.useRealTimers());
}

export function advance(seconds) {
  setClock(Date.now() + seconds * 1000);
}

export function filesIn(directory) {
  return readdirSync(directory, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .map((path) => ({ path, content: readFileSync(path) }));
}
