import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import type { PeerPackage } from './catalogue.js';
import { ROOT, toolFolder } from './peer-packages.js';

export function isInstalled(peer: PeerPackage): boolean {
  return existsSync(join(toolFolder(peer), 'installed'));
}

/** Rejects with the line of npm's output that says the most. */
export async function install({ name, version }: PeerPackage, signal: AbortSignal): Promise<void> {
  // In a process of its own, because `installTool` ends its process when npm fails.
  const script = 'import(process.argv[1]).then((tools) => tools.installTool(...process.argv.slice(2)))';
  const tools = pathToFileURL(join(ROOT, 'scripts', 'tools.mjs')).href;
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
