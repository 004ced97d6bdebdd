// What the scripts share: running programs, and tools from npm that are installed under .tools on first use.
import { spawnSync } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** The names of the folders in packages/. */
export const PACKAGES = readdirSync(join(root, 'packages'), { withFileTypes: true })
  .filter((item) => item.isDirectory())
  .map(({ name }) => name);

/** Runs a command to its end, and ends this process too if it fails. */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

/** npm is a batch file on Windows and needs a shell there, so no argument may hold a space. */
export function npm(args, options) {
  run('npm', args, { shell: process.platform === 'win32', ...options });
}

export function readManifest(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

/** A new folder outside the checkout, removed when this process ends. */
export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'larder-')));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/**
 * Installs the project in `folder` at the versions in locks/NAME.json, so that no new release elsewhere changes a test.
 * Larder's own `tarballs` are not locked: they get the dependencies that a user would get today.
 */
export function installLocked(name, folder, tarballs = [], options = {}) {
  // Never --prefer-offline: npm would match a new package's ranges against an old list of versions, and fail.
  const quietly = ['--no-audit', '--no-fund', '--loglevel=error'];
  // The output goes to stderr to keep stdout for the command that asked.
  const install = (...args) =>
    npm(['install', ...quietly, ...args], { cwd: folder, stdio: ['ignore', 2, 2], ...options });
  const saved = join(root, 'locks', `${name.replace('/', '+')}.json`);
  const lockfile = join(folder, 'package-lock.json');
  const locked = existsSync(saved) && JSON.parse(readFileSync(saved, 'utf8')).packages[''].dependencies;

  if (isDeepStrictEqual(locked, readManifest(folder).dependencies)) copyFileSync(saved, lockfile);
  else if (process.env.CI)
    throw new Error(`${saved} is missing or outdated. Run this outside CI, and commit that file.`);
  else {
    // npm would lock what an earlier run left, without the packages for other platforms.
    for (const path of [lockfile, join(folder, 'node_modules')]) rmSync(path, { recursive: true, force: true });
    install('--package-lock-only', '--omit-lockfile-registry-resolved');
    copyFileSync(lockfile, saved);
  }
  install(...tarballs);
}

/** Installs `name@version` unless it is there, and gives the package's folder. */
export function installTool(name, version) {
  const prefix = join(root, '.tools', `${name}-${version}`);
  const installed = join(prefix, 'installed');
  if (!existsSync(installed)) {
    mkdirSync(prefix, { recursive: true });
    writeFileSync(join(prefix, 'package.json'), JSON.stringify({ private: true, dependencies: { [name]: version } }));
    installLocked(`${name}-${version}`, prefix);
    writeFileSync(installed, '');
  }
  return join(prefix, 'node_modules', name);
}

export function pnpm(args, options) {
  const { packageManager } = readManifest(root);
  const folder = installTool('pnpm', packageManager.split('@')[1]);
  run(process.execPath, [join(folder, 'bin', 'pnpm.cjs'), ...args], options);
}
