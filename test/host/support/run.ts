import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** The command that runs `code` as a CommonJS program, which finds both packages and has `args` from `process.argv[1]`. */
export function program(code: string, args: string[] = [], flags: string[] = []) {
  const start = `require = require('node:module').createRequire(${JSON.stringify(join(import.meta.dirname, 'x'))});`;
  return [process.execPath, ...flags, '-e', `${start} (async () => { ${code} })()`, ...args];
}

/** Runs a command that prints JSON and ends well. */
export async function resultOf([command, ...args]: string[], options = {}) {
  const { stdout, stderr } = await promisify(execFile)(command, args, options);
  return { ...JSON.parse(stdout), stderr };
}
