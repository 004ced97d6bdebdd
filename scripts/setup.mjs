// Installs the workspace's dependencies unless they already match the lockfile.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pnpm, root } from './tools.mjs';

const lockfile = readFileSync(join(root, 'pnpm-lock.yaml'), 'utf8');
const installedFrom = join(root, 'node_modules', '.installed-lockfile');

if (!existsSync(installedFrom) || readFileSync(installedFrom, 'utf8') !== lockfile) {
  pnpm(['install', '--frozen-lockfile', '--prod=false', '--config.confirmModulesPurge=false'], {
    stdio: ['ignore', 2, 2],
  });
  writeFileSync(installedFrom, lockfile);
}
