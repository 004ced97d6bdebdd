// Builds the packages' tarballs with npm alone, from a copy of the sources, so that no stale file gets into them.
import { copyFileSync, cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { npm, readManifest, root, run, scratchFolder } from './tools.mjs';

const BUILD_TOOLS = ['@types/node', 'rolldown', 'typescript'];

/** How many steps `buildTarballs` announces. */
export const BUILD_STEPS = 4;

/** Gives a function that announces the next of `total` steps on standard error. */
export function stepCounter(total) {
  let current = 0;
  return (title) => console.error(`[${++current}/${total}] ${title}`);
}

/** Gives the tarballs' file names. */
export function buildTarballs(packages, destination, announce = stepCounter(BUILD_STEPS)) {
  const workspaces = packages.map((name) => `packages/${name}`);
  const options = { cwd: copySources(workspaces), stdio: ['ignore', 2, 2] };

  announce('Downloading the compiler and the bundler');
  const everything = ['--include=dev', '--include=optional'];
  npm(['install', ...everything, '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'], options);
  announce('Bundling the code');
  run(process.execPath, ['scripts/bundle.mjs', '--published'], options);
  announce('Writing the typings');
  // npm cannot read the lockfile, and a newer release of some typings must not fail a user's install. CI checks types.
  run(process.execPath, ['node_modules/typescript/bin/tsc', '--build', '--noCheck', ...workspaces], options);
  announce(`Packing ${packages.join(' and ')}`);
  npm(['pack', '--workspaces', '--loglevel=error'], { ...options, stdio: ['ignore', 'ignore', 2] });

  const tarballs = readdirSync(options.cwd).filter((name) => name.endsWith('.tgz'));
  mkdirSync(destination, { recursive: true });
  for (const name of tarballs) copyFileSync(join(options.cwd, name), join(destination, name));
  return tarballs;
}

/** Gives a new npm workspace with these packages and what builds them. */
function copySources(workspaces) {
  const folder = scratchFolder();
  const filter = (path) => !['node_modules', 'dist'].includes(basename(path));
  for (const path of ['tsconfig.base.json', 'scripts', ...workspaces]) {
    cpSync(join(root, path), join(folder, path), { recursive: true, filter });
  }
  const versions = readManifest(root).devDependencies;
  const devDependencies = Object.fromEntries(BUILD_TOOLS.map((name) => [name, versions[name]]));
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, workspaces, devDependencies }));
  return folder;
}
