import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createKeyv } from '@keyv/redis';

export const hasRedis = spawnSync('redis-server', ['--version']).status === 0;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A real server on loopback. It logs every write, so its data outlives `stop()`. */
export async function startRedis() {
  const folder = mkdtempSync(join(tmpdir(), 'larder-test-'));
  const clients = [];
  const port = await freePort();
  let child = null;

  async function start() {
    const settings = { bind: '127.0.0.1', port, dir: folder, save: '', appendonly: 'yes', appendfsync: 'no' };
    const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
    child = spawn('redis-server', flags, { stdio: ['ignore', 'pipe', 'inherit'] });
    let log = '';
    await new Promise((resolve, reject) => {
      child.on('exit', () => reject(new Error(`redis-server ended:\n${log}`)));
      child.stdout.on('data', (text) => {
        log += text;
        if (log.includes('Ready to accept connections')) resolve();
      });
    });
  }

  async function stop() {
    if (child.kill('SIGKILL')) await once(child, 'exit');
  }

  function connect() {
    const keyv = createKeyv(
      { url: `redis://127.0.0.1:${port}`, socket: { reconnectStrategy: 20 } },
      { namespace: 'app' },
    );
    clients.push(keyv);
    return keyv;
  }

  async function dispose() {
    for (const keyv of clients) await keyv.store.disconnect(true);
    await stop();
    rmSync(folder, { recursive: true, force: true });
  }

  await start();
  return { start, stop, connect, signal: (name) => child.kill(name), [Symbol.asyncDispose]: dispose };
}
