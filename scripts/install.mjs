#!/usr/bin/env node
// What `npx <git URL>` runs: adds the packages to the project in the current folder, as tarballs in vendor/.
// A git dependency would not do, since npm 10 cannot install a repository's subfolder.
import { existsSync, writeFileSync } from 'node:fs';
import { BUILD_STEPS, buildTarballs, stepCounter } from './tarballs.mjs';
import { npm, PACKAGES } from './tools.mjs';

const OTHER_MANAGERS = { pnpm: 'pnpm-lock.yaml', yarn: 'yarn.lock', bun: 'bun.lock' };

const wanted = [...new Set(process.argv.slice(2))];
if (wanted.some((name) => !PACKAGES.includes(name))) {
  console.error(`Name the packages to install (${PACKAGES.join(', ')}), or none to install all.`);
  process.exit(2);
}

const manager = Object.keys(OTHER_MANAGERS).find((name) => existsSync(OTHER_MANAGERS[name]));
const announce = stepCounter(BUILD_STEPS + (manager ? 0 : 1));
const packages = wanted.length > 0 ? wanted : PACKAGES;
const tarballs = buildTarballs(packages, 'vendor', announce).map((name) => `./vendor/${name}`);
if (manager) {
  console.log(`This project uses ${manager}. Finish with: ${manager} add ${tarballs.join(' ')}`);
} else {
  announce('Installing into this project');
  // Without one, npm would install into whichever project it finds in a parent folder.
  if (!existsSync('package.json')) writeFileSync('package.json', '{}\n');
  npm(['install', ...tarballs], { cwd: process.cwd() });
  console.log(`Installed ${tarballs.join(' and ')}. Commit vendor/ with your project.`);
}
