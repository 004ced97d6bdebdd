import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { CONTENDERS, type ContenderId, type PeerPackage } from './catalogue.js';

const ROOT = new URL('../../../', import.meta.url);

/** The folder that `installTool` of scripts/tools.mjs uses. */
function toolFolder({ name, version }: PeerPackage): URL {
  return new URL(`.tools/${name}-${version}/`, ROOT);
}

export function isInstalled(peer: PeerPackage): boolean {
  return existsSync(new URL('installed', toolFolder(peer)));
}

/** Rejects with the line of npm's output that says the most. */
export async function install({ name, version }: PeerPackage, signal: AbortSignal): Promise<void> {
  // In a process of its own, because `installTool` ends its process when npm fails.
  const script = 'import(process.argv[1]).then((tools) => tools.installTool(...process.argv.slice(2)))';
  const tools = new URL('scripts/tools.mjs', ROOT).href;
  try {
    await promisify(execFile)(process.execPath, ['--eval', script, tools, name, version], {
      maxBuffer: Infinity,
      signal,
    });
  } catch (error) {
    signal.throwIfAborted();
    const lines = String((error as { stderr?: string }).stderr).split('\n');
    const telling = lines.find((line) => /\bError: /.test(line)) ?? lines.find((line) => line.trim() !== '');
    throw new Error(`${name}@${version} did not install: ${telling?.trim() ?? 'npm failed'}`);
  }
}

export function requirePeer<Exports>(id: ContenderId): Exports {
  const peer = CONTENDERS[id].package as PeerPackage;
  return createRequire(fileURLToPath(new URL('package.json', toolFolder(peer))))(peer.name);
}
