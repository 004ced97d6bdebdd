// One of several processes or threads on a directory. It does what its parent asks, and answers.
import { createHash } from 'node:crypto';
import { parentPort, workerData } from 'node:worker_threads';
import { DiskLruCache } from '@larder/disk-cache';

const { options, id } = workerData ?? JSON.parse(process.argv[2]);
const faults = [];
const cache = await DiskLruCache.open({ ...options, strict: true, onError: (error) => faults.push(error.message) });

const hash = (key, body) => createHash('md5').update(key).update(body).digest();
// Long keys fill the journal quickly, and so bring many compactions.
const keyOf = (n) => `key-${n}`.padEnd(6000, '.');

let state = id + 1;
function random(below) {
  state = (state * 48_271) % 2_147_483_647;
  return state % below;
}

const commands = {
  set: (key, value) => cache.set(key, value),
  remove: (key) => cache.remove(key),
  read: async (key) => (await cache.read(key))?.toString() ?? null,
  close: () => cache.close(),

  /** Every value starts with a hash of its key and its body, so a blend or another key's value shows. */
  async churn(operations) {
    const result = { hits: 0, broken: 0, refused: 0, mostEntries: 0, faults };
    for (let i = 0; i < operations; i++) {
      const key = keyOf(random(80));
      const choice = random(10);
      if (choice < 5) {
        const body = Buffer.alloc(random(50) === 0 ? 300_000 : random(8000), `${id}:${i};`);
        if (!(await cache.set(key, Buffer.concat([hash(key, body), body])))) result.refused++;
      } else if (choice < 9) {
        const value = await cache.read(key);
        if (value) result[value.subarray(0, 16).equals(hash(key, value.subarray(16))) ? 'hits' : 'broken']++;
      } else {
        await cache.remove(key);
      }
      result.mostEntries = Math.max(result.mostEntries, cache.count);
    }
    return result;
  },
};

const send = (message) => (parentPort ? parentPort.postMessage(message) : process.send(message));
(parentPort ?? process).on('message', async ({ call, name, args }) => {
  send({ call, result: await commands[name](...args) });
});
send({ call: 0 });
