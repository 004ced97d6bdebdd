// Runs the HTTP cache's cases for real clients on each Node, with each undici, and under Jest, Bun and Deno.
// Arguments choose the runs whose names contain any of them, such as "node 24" or "bun".
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { installTool, root } from './tools.mjs';

const NODES = ['20.19.0', '22.23.3', '24.21.0', '26.9.0'];
/** 7.16 stands for the releases of 7 whose retry handler and parser differ from today's. */
const UNDICIS = ['6.29.2', '7.16.0', '7.30.4', '8.14.1'];

const cwd = join(root, 'test', 'http', 'matrix');
const node = (version) => join(installTool('node', version), 'bin', 'node');
const binary = (name, version) => join(installTool(name, version), '..', '.bin', name);
const jest = () => [
  join(installTool('jest', '30.5.2'), 'bin', 'jest.js'),
  '--config',
  JSON.stringify({ rootDir: cwd, testRegex: 'run\\.cjs$', transform: {}, reporters: ['summary'] }),
];

const runs = NODES.flatMap((version) => [
  { name: `node ${version}, fetch`, command: () => [node(version), 'run.cjs'] },
  { name: `node ${version}, jest`, command: () => [node(version), ...jest()] },
  // undici 8 needs Node 22.
  ...UNDICIS.filter((undici) => !(undici.startsWith('8.') && version.startsWith('20.'))).map((undici) => ({
    name: `node ${version}, undici ${undici}`,
    command: () => [node(version), 'run.cjs'],
    undici,
  })),
]);
runs.push(
  { name: 'bun', command: () => [binary('bun', '1.5.0'), 'run.cjs'] },
  { name: 'deno', command: () => [binary('deno', '2.9.6'), 'run', '--allow-all', '--no-lock', 'run.cjs'] },
);

const words = process.argv.slice(2);
const chosen = runs.filter(({ name }) => words.length === 0 || words.some((word) => name.includes(word)));
if (chosen.length === 0) {
  console.error(`No run matches. Choose from:\n${runs.map(({ name }) => name).join('\n')}`);
  process.exit(2);
}

const failed = chosen.filter(({ name, command, undici }) => {
  const [program, ...args] = command();
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: '1', UNDICI: undici ? installTool('undici', undici) : '' };
  const { status, error, stdout, stderr } = spawnSync(program, args, { cwd, env, encoding: 'utf8', timeout: 300_000 });
  const output = `${stdout}${stderr}${error ?? ''}`;
  console.log(`${name}: ${status === 0 ? /\d+ passed.*/.exec(output.split('Tests:').at(-1)) : `FAILED\n${output}`}`);
  return status !== 0;
});
console.log(`\nhttp matrix: ${chosen.length - failed.length} passed, ${failed.length} failed`);
process.exitCode = failed.length > 0 ? 1 : 0;
