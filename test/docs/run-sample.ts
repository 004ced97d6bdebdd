import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { temporaryFolder } from '../support/temporary-folder.js';
import { ROOT } from './pages.js';

const TIME_LIMIT = 50_000;
const PROMISE = /\/\/ => ?(.*)$/;
// Defined on the sample's first line, which keeps the line numbers in a stack trace true.
const PRELUDE =
  "import { format as __format } from 'node:util';" +
  'const __logAt = (line) => (...values) => console.log("\\0" + JSON.stringify([line, __format(...values)]));';

/**
 * Runs a sample as a program of its own, and rejects unless it exits 0 and each `console.log(x); // => text` printed
 * that text, every time and at least once.
 */
export async function runSample(code) {
  const lines = code.split('\n');
  const promises = new Map();
  for (const [i, line] of lines.entries()) {
    const promised = PROMISE.exec(line)?.[1].trim();
    if (promised === undefined) continue;
    // The formatter may have broken the call over several lines.
    const start = /^\s*[)\]}]/.test(line)
      ? lines.findLastIndex((text, j) => j <= i && text.includes('console.log('))
      : i;
    if (!lines[start]?.includes('console.log(')) throw new Error(`Line ${i + 1} has // => but no console.log.`);
    lines[start] = lines[start].replace('console.log(', `__logAt(${i + 1})(`);
    promises.set(i + 1, promised);
  }

  const stdout = await runProgram(PRELUDE + lines.join('\n'));
  const printed = Array.from(stdout.matchAll(/\0(\[\d+,".*"\])$/gm), (match) => JSON.parse(match[1]));
  for (const [line, promised] of promises) {
    const texts = printed.filter(([at]) => at === line).map(([, text]) => text);
    if (texts.length > 0 && texts.every((text) => text.trim() === promised)) continue;
    throw new Error(`Line ${line} promises ${JSON.stringify(promised)}, but printed ${JSON.stringify(texts)}.`);
  }
}

async function runProgram(source) {
  const folder = temporaryFolder();
  const [program, home] = [join(folder, 'sample.mjs'), join(folder, 'home')];
  mkdirSync(home);
  symlinkSync(join(ROOT, 'test', 'node_modules'), join(folder, 'node_modules'), 'junction');
  writeFileSync(program, source);
  const homes = ['HOME', 'USERPROFILE', 'LOCALAPPDATA', 'APPDATA', 'XDG_CACHE_HOME'].map((name) => [name, home]);
  // The other XDG folders then default to places in HOME.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('XDG_'));
  const env = Object.fromEntries([...inherited, ...homes]);
  const options = { cwd: home, env, timeout: TIME_LIMIT, killSignal: 'SIGKILL' };
  return (await promisify(execFile)(process.execPath, [program], options)).stdout;
}
