// Builds the framework examples and starts their servers, on loopback and without telemetry.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

export const HOST = '127.0.0.1';
const NEXT = join('node_modules', 'next', 'dist', 'bin', 'next');
const START_LIMIT = 120_000;

function environment(extra) {
  // A test runner's NODE_ENV would make it a test build.
  return { ...process.env, NODE_ENV: 'production', NEXT_TELEMETRY_DISABLED: '1', NO_COLOR: '1', ...extra };
}

/** Runs a Node program to its end, and gives what it printed. */
export async function runIn(cwd, args, env) {
  try {
    const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { cwd, env: environment(env) });
    return stdout + stderr;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

export function buildNext(cwd, env) {
  return runIn(cwd, [NEXT, 'build'], env);
}

export function startNext(cwd, env) {
  return startServer(cwd, [NEXT, 'start', '--hostname', HOST], env);
}

/** Resolves once the server says that it listens, so its first request is the caller's. */
export async function startServer(cwd, args, env) {
  const port = await freePort();
  const address = { PORT: String(port), HOST, HOSTNAME: HOST, NITRO_HOST: HOST, NITRO_PORT: String(port) };
  const child = spawn(process.execPath, args, { cwd, env: environment({ ...env, ...address }) });
  const ended = once(child, 'close');
  let log = '';
  for (const output of [child.stdout, child.stderr]) {
    output.on('data', (data) => {
      log += data;
    });
  }
  const stop = async (signal = 'SIGKILL') => {
    child.kill(signal);
    await ended;
  };
  for (const limit = Date.now() + START_LIMIT; !/Ready in|Listening on/.test(log); await sleep(20)) {
    if (child.exitCode === null && Date.now() < limit) continue;
    await stop();
    throw new Error(`The server did not start:\n${log}`);
  }
  return { url: `http://${HOST}:${port}`, pid: child.pid, log: () => log, stop };
}

async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
