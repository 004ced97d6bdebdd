import { lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';

/** Requests a page, and gives its status, Next's word on the cache, and its `data-` attributes. */
export async function visit(server, path) {
  const response = await fetch(server.url + path, { redirect: 'manual' });
  const html = await response.text();
  const attributes = Array.from(html.matchAll(/ data-(\w+)="([^"]*)"/g), ([, name, value]) => [name, value]);
  return { ...Object.fromEntries(attributes), status: response.status, cache: response.headers.get('x-nextjs-cache') };
}

/** `what` is `{ path }`, or `{ tag }` with an optional `profile`. */
export async function revalidate(server, what) {
  const response = await fetch(`${server.url}/revalidate`, { method: 'POST', body: JSON.stringify(what) });
  expect(await response.text()).toBe('done');
}

export async function forEachUpTo(count, action) {
  let next = 0;
  const work = async () => {
    while (next < count) await action(next++);
  };
  await Promise.all(Array.from({ length: 8 }, work));
}

export function filesIn(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((item) => item.isFile())
    .map((item) => join(item.parentPath, item.name));
}

/** Allocated bytes. */
export function diskUse(folder) {
  return filesIn(folder).reduce(
    (sum, path) => sum + (lstatSync(path, { throwIfNoEntry: false })?.blocks ?? 0) * 512,
    0,
  );
}

/** The bound of docs/guarantees.md, for keys of up to 300 characters. */
export function diskBound(maxSize, count) {
  return 1.25 * maxSize + (256 + 300) * count + 4 * 2 ** 20;
}
