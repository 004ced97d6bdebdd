// Installs caches one after another, leaves their hits unread, closes nothing, and prints what is left in the end.
import { setTimeout as sleep } from 'node:timers/promises';
import { HttpResponseCache } from '@larder/disk-cache/http';
import { request } from 'undici';
import { openFilesIn } from './open-files.mjs';

const [directory, url] = process.argv.slice(2);
const caches = [];
let hits = 0;

async function useAndDrop() {
  const cache = (await HttpResponseCache.open({ directory })).install();
  if (caches.length === 0) await (await fetch(url)).arrayBuffer();
  await fetch(url);
  await request(url);
  hits += cache.hitCount;
  caches.push(new WeakRef(cache));
}

for (let round = 0; round < 5; round++) await useAndDrop();
HttpResponseCache.installed.uninstall();

const left = () => ({ cachesLeft: caches.filter((cache) => cache.deref()).length, openFiles: openFilesIn(directory) });
for (let round = 0; round < 100 && Object.values(left()).some(Boolean); round++) {
  await sleep(20);
  globalThis.gc();
  await sleep(20);
}
console.log(JSON.stringify({ hits, ...left() }));
