import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { ROOT } from './pages.js';

const TIME_LIMIT = 50_000;
const HOMES = ['HOME', 'USERPROFILE', 'LOCALAPPDATA', 'APPDATA', 'XDG_CACHE_HOME'];

/**
 * A user's folder with the packages installed and these files in it. It is also the home folder of what runs there.
 * `onTestFinished` comes from the test's context, since the global one cannot tell concurrent tests apart.
 */
export function newProject(files, onTestFinished) {
  const parent = realpathSync(mkdtempSync(join(tmpdir(), 'larder-docs-')));
  onTestFinished(() => rmSync(parent, { recursive: true, force: true, maxRetries: 5 }));
  const folder = join(parent, 'project');
  mkdirSync(folder);
  symlinkSync(join(ROOT, 'test', 'node_modules'), join(parent, 'node_modules'), 'junction');
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);

  // The other XDG folders then default to places in HOME.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(XDG_|FORCE_COLOR$)/.test(name));
  const env = Object.fromEntries([...inherited, ...HOMES.map((name) => [name, folder])]);
  const optionsWith = (more) => ({ cwd: folder, env: { ...env, ...more }, timeout: TIME_LIMIT, killSignal: 'SIGKILL' });
  const execute = promisify(execFile);

  return {
    folder,
    /** Resolves the output, or rejects unless the program exits 0. */
    node: (args, more) => execute(process.execPath, args, optionsWith(more)),
    shell: (script) =>
      execute('sh', ['-ec', script], optionsWith({ PATH: dirname(process.execPath) + delimiter + env.PATH })),

    /** Starts a server on a free port. Resolves its first line, which is its address, and a list of its later ones. */
    async start(name) {
      const child = spawn(process.execPath, [name], { ...optionsWith({ PORT: '0' }), stdio: ['ignore', 'pipe', 2] });
      const exited = once(child, 'exit');
      onTestFinished(async () => {
        child.kill('SIGKILL');
        await exited;
      });
      const lines = createInterface(child.stdout);
      const [url] = await Promise.race([once(lines, 'line'), exited]);
      if (typeof url !== 'string') throw new Error(`${name} ended before it listened.`);
      const log = [];
      lines.on('line', (line) => log.push(line));
      return { url, log };
    },
  };
}
