// Copies the examples that need a framework to .tools/frameworks, and installs them there as a user's projects.
import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installLocked, npm, readManifest, root, scratchFolder } from './tools.mjs';

export const PROJECTS = {
  'next-16': { example: 'next' },
  'next-15': { example: 'next', dependencies: { next: '15.5.31' } },
  'next-cache-components': { example: 'next-cache-components' },
  nitro: { example: 'nitro' },
};

/** What is slow to make again. */
const KEPT = ['node_modules', '.next'];

let tarball;

export function folderOf(name) {
  return join(root, '.tools', 'frameworks', name);
}

/** Installs the example with the built package, and gives its folder. */
export function install(name) {
  const { example, dependencies } = PROJECTS[name];
  const folder = folderOf(name);
  mkdirSync(folder, { recursive: true });
  for (const item of readdirSync(folder)) if (!KEPT.includes(item)) rmSync(join(folder, item), { recursive: true });
  rmSync(join(folder, 'node_modules', '@larder'), { recursive: true, force: true });
  cpSync(join(root, 'examples', example), folder, { recursive: true });
  const manifest = readManifest(folder);
  Object.assign(manifest.dependencies, dependencies);
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));

  tarball ??= pack();
  installLocked(name, folder, [tarball]);
  return folder;
}

function pack() {
  const cwd = scratchFolder();
  npm(['pack', '--loglevel=error', join(root, 'packages', 'disk-cache')], { cwd, stdio: ['ignore', 'ignore', 2] });
  return join(cwd, readdirSync(cwd)[0]);
}
