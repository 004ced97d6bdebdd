// Development tools that come from npm but stay out of the lockfile, each installed under .tools on first use.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Runs a command to its end, and ends this process too if it fails. */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

/** Installs `name@version` unless it is there, and gives the package's folder. */
export function installTool(name, version) {
  const prefix = join(root, '.tools', `${name}-${version}`);
  const installed = join(prefix, 'installed');
  if (!existsSync(installed)) {
    mkdirSync(prefix, { recursive: true });
    writeFileSync(join(prefix, 'package.json'), JSON.stringify({ private: true, dependencies: { [name]: version } }));
    // npm is a batch file on Windows. Its output goes to stderr to keep stdout for the command that asked.
    run('npm', ['install', '--no-audit', '--no-fund', '--no-package-lock', '--loglevel=error'], {
      cwd: prefix,
      shell: process.platform === 'win32',
      stdio: ['ignore', 2, 2],
    });
    writeFileSync(installed, '');
  }
  return join(prefix, 'node_modules', name);
}

export function pnpm(args, options) {
  const { packageManager } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const folder = installTool('pnpm', packageManager.split('@')[1]);
  run(process.execPath, [join(folder, 'bin', 'pnpm.cjs'), ...args], options);
}
