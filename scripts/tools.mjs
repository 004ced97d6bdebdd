// What the scripts share: running programs, and tools from npm that are installed under .tools on first use.
import { spawnSync } from 'node:child_process';
import {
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

/** Installs `name@version` unless it is there, and gives the package's folder. */
export function installTool(name, version) {
  const prefix = join(root, '.tools', `${name}-${version}`);
  const installed = join(prefix, 'installed');
  if (!existsSync(installed)) {
    mkdirSync(prefix, { recursive: true });
    writeFileSync(join(prefix, 'package.json'), JSON.stringify({ private: true, dependencies: { [name]: version } }));
    // Its output goes to stderr to keep stdout for the command that asked.
    npm(['install', '--no-audit', '--no-fund', '--no-package-lock', '--loglevel=error'], {
      cwd: prefix,
      stdio: ['ignore', 2, 2],
    });
    writeFileSync(installed, '');
  }
  return join(prefix, 'node_modules', name);
}

export function pnpm(args, options) {
  const { packageManager } = readManifest(root);
  const folder = installTool('pnpm', packageManager.split('@')[1]);
  run(process.execPath, [join(folder, 'bin', 'pnpm.cjs'), ...args], options);
}
