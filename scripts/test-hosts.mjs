// Runs each folder of test/hosts as a user's project: npm installs its dependencies and Larder, then runs its tests.
// Name folders to run only those. A project whose `engines.node` is ">=24" runs on Node 24,
// and one whose `testsFrom` names another folder runs that folder's tests.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { installLocked, installTool, npm, PACKAGES, readManifest, root, scratchFolder } from './tools.mjs';

/** A project whose tests hang fails, and the others still run. */
const LONGEST_STEP = 10 * 60_000;

const hosts = join(root, 'test', 'hosts');
const known = readdirSync(hosts);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = chosen.filter((name) => !known.includes(name));
if (unknown.length > 0) {
  console.error(`test/hosts has no ${unknown.join(', ')}. Choose from ${known.join(', ')}.`);
  process.exit(2);
}

const tarballs = packBuiltPackages();
const failed = chosen.filter((name) => !passes(name));
if (failed.length > 0) console.log(`\nFailed: ${failed.join(', ')}`);
console.log(`\nhosts: ${chosen.length - failed.length} passed, ${failed.length} failed`);
process.exitCode = failed.length > 0 ? 1 : 0;

function packBuiltPackages() {
  const folder = scratchFolder();
  const packages = PACKAGES.map((name) => join(root, 'packages', name));
  npm(['pack', '--loglevel=error', ...packages], { cwd: folder, stdio: ['ignore', 'ignore', 2] });
  return readdirSync(folder).map((name) => join(folder, name));
}

/** A copy of the project, which keeps what an earlier run installed, but for Larder. */
function prepare(name) {
  const project = join(root, '.tools', 'hosts', name);
  mkdirSync(project, { recursive: true });
  const outdated = [...readdirSync(project).filter((item) => item !== 'node_modules'), join('node_modules', '@larder')];
  for (const item of outdated) rmSync(join(project, item), { recursive: true, force: true });
  const { testsFrom } = readManifest(join(hosts, name));
  for (const source of testsFrom ? [testsFrom, name] : [name])
    cpSync(join(hosts, source), project, { recursive: true });
  return project;
}

function passes(name) {
  console.log(`\n== ${name}`);
  const cwd = prepare(name);
  const bins = readManifest(cwd).engines?.node === '>=24' ? [join(installTool('node', '24.21.0'), 'bin')] : [];
  const env = { ...process.env, PATH: [...bins, process.env.PATH].join(delimiter) };
  installLocked(name, cwd, tarballs, { env, timeout: LONGEST_STEP });
  const options = { cwd, env, stdio: 'inherit', timeout: LONGEST_STEP, shell: process.platform === 'win32' };
  return spawnSync('npm', ['test', '--silent'], options).status === 0;
}
