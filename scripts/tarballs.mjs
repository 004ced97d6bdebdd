// Builds the packages' tarballs with npm alone, from a copy of the sources, so that no stale file gets into them.
import { copyFileSync, cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { npm, readManifest, root, run, scratchFolder } from './tools.mjs';

/** The names of the folders in packages/. */
export const PACKAGES = readdirSync(join(root, 'packages'), { withFileTypes: true })
  .filter((item) => item.isDirectory())
  .map(({ name }) => name);

/** Gives the tarballs' file names. */
export function buildTarballs(packages, destination) {
  const workspace = scratchFolder();
  const workspaces = packages.map((name) => `packages/${name}`);
  const filter = (path) => !['node_modules', 'dist'].includes(basename(path));
  for (const path of ['tsconfig.base.json', ...workspaces]) {
    cpSync(join(root, path), join(workspace, path), { recursive: true, filter });
  }
  const { typescript, '@types/node': nodeTypes } = readManifest(root).devDependencies;
  const manifest = { private: true, workspaces, devDependencies: { typescript, '@types/node': nodeTypes } };
  writeFileSync(join(workspace, 'package.json'), JSON.stringify(manifest));

  const options = { cwd: workspace, stdio: ['ignore', 2, 2] };
  npm(['install', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'], options);
  // npm cannot read the lockfile, and a newer release of some typings must not fail a user's install. CI checks types.
  run(process.execPath, ['node_modules/typescript/bin/tsc', '--build', '--noCheck', ...workspaces], options);
  npm(['pack', '--workspaces', '--loglevel=error'], { ...options, stdio: ['ignore', 'ignore', 2] });

  const tarballs = readdirSync(workspace).filter((name) => name.endsWith('.tgz'));
  mkdirSync(destination, { recursive: true });
  for (const name of tarballs) copyFileSync(join(workspace, name), join(destination, name));
  return tarballs;
}
