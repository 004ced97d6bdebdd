// Makes random calls, three at a time, until it is killed. Logs each before it starts and after it has resolved.
import { createHash } from 'node:crypto';
import { openSync, writeSync } from 'node:fs';
import { stampedValue, stampOf } from '../../support/stamped-value.mjs';
import { openTiny } from './tiny-cache.mjs';

const { name, seed, keys, logPath, origin, options } = JSON.parse(process.argv[2]);
const logFile = openSync(logPath, 'a');
const now = () => Number(process.hrtime.bigint() - BigInt(origin));
const log = (event) => writeSync(logFile, `${JSON.stringify({ ...event, at: now() })}\n`);
const cache = await openTiny({ ...options, onError: ({ message }) => log({ fault: message }) });

// The test holds the other end, so this process cannot outlive it.
process.stdin.on('end', () => process.exit(1)).resume();

// It starts slowly, or its log would grow long while the other workers are still loading.
let isRacing = false;
process.stdin.on('data', () => {
  isRacing = true;
});

async function commit(key, bytes) {
  const editor = (await cache.edit(key, { keepReadable: true })).get();
  editor.write(bytes.subarray(0, 150));
  editor.write(bytes.subarray(150));
  return editor.commit();
}

async function read(key, asStream) {
  const stream = asStream && (await cache.get(key)).orUndefined();
  const bytes = asStream ? stream && Buffer.concat(await stream.toArray()) : await cache.read(key);
  return bytes ? (stampOf(bytes) ?? 'bytes that nobody wrote') : null;
}

/** Answers with the stamp of the value that it replaced, or `null` for none. */
async function update(key, bytes) {
  let basis;
  const change = (old) => {
    basis = old ? stampOf(old) : null;
    return bytes;
  };
  return (await cache.update(key, change)) && basis;
}

const take = (key) => cache.take(key).then((bytes) => (bytes ? (stampOf(bytes) ?? 'bytes that nobody wrote') : null));

function choose(id, mayEdit) {
  const [dice, keyDice, lengthDice] = createHash('md5').update(`${seed} ${id}`).digest();
  const key = keys[keyDice % keys.length];
  const length = lengthDice < 3 ? 600_000 : lengthDice < 40 ? 200 + lengthDice : 40 + (lengthDice % 80);
  if (dice < 30 && mayEdit) return [{ kind: 'write', key, length }, () => commit(key, stampedValue(id, length))];
  if (dice < 100) return [{ kind: 'write', key, length }, () => cache.set(key, stampedValue(id, length))];
  if (dice < 115) return [{ kind: 'add', key, length }, () => cache.add(key, stampedValue(id, length))];
  if (dice < 140) return [{ kind: 'update', key, length }, () => update(key, stampedValue(id, length))];
  if (dice < 150) return [{ kind: 'take', key }, () => take(key)];
  if (dice < 235) return [{ kind: 'read', key }, () => read(key, dice % 4 === 0)];
  if (dice < 251) return [{ kind: 'remove', key }, () => cache.remove(key)];
  if (dice < 253) return [{ kind: 'clear', prefix: key[0] }, () => cache.clear({ prefix: key[0] })];
  if (dice < 254) return [{ kind: 'clear', prefix: '' }, () => cache.clear()];
  return [{ kind: 'flush' }, () => cache.flush()];
}

await Promise.all(
  [0, 1, 2].map(async (lane) => {
    for (let count = 0; count < 50_000; count++) {
      const id = `${name}-${lane}-${count}`;
      const [call, make] = choose(id, lane === 0);
      log({ id, call });
      log({ id, answer: await make() });
      if (!isRacing) await new Promise((resolve) => setTimeout(resolve, 10));
    }
  }),
);
