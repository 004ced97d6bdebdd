import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import webpack from 'webpack';

function folderFor(context) {
  const folder = mkdtempSync(join(tmpdir(), 'larder-footprint-'));
  context.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

function resultOf(context, program, ...args) {
  const env = { ...process.env, DENO_DIR: folderFor(context), DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
  return JSON.parse(execFileSync(program, [...args, folderFor(context)], { encoding: 'utf8', env }));
}

function assertNoTrace(context, ...command) {
  assert.deepEqual(resultOf(context, ...command), { stored: ['ab', 'cd'], faults: [], traces: [] });
}

test('on Bun', (context) => assertNoTrace(context, 'bun', 'main.cjs'));

test('on Deno', (context) => assertNoTrace(context, 'deno', 'run', '--allow-all', 'main.cjs'));

for (const [program, ...args] of [['bun'], ['deno', 'run', '--allow-all']]) {
  test(`${program} stores whole streams only`, (context) => {
    const outcomes = resultOf(context, program, ...args, 'streams.cjs');
    assert.deepEqual(outcomes, [
      [6, 'ERR_INVALID_ARGUMENT', 6, 6, 'ERR_INVALID_ARGUMENT'],
      [6, 'ERR_SOURCE_FAILED', 6, 6, 'ERR_SOURCE_FAILED'],
    ]);
  });
}

test('under Jest', (context) => {
  execFileSync('jest', ['--testRegex=in-jest.cjs'], { env: { ...process.env, FOLDER: folderFor(context) } });
});

for (const [format, file, js] of [
  ['cjs', 'app.cjs', ''],
  ['esm', 'app.mjs', "const require = process.getBuiltinModule('module').createRequire(import.meta.url);"],
]) {
  test(`bundled by esbuild as ${format}`, async (context) => {
    const outfile = join(folderFor(context), file);
    await build({ entryPoints: ['main.cjs'], bundle: true, platform: 'node', format, outfile, banner: { js } });
    assertNoTrace(context, process.execPath, outfile);
  });
}

test('bundled by webpack', async (context) => {
  const output = { path: folderFor(context), filename: 'app.cjs' };
  const stats = await promisify(webpack)({ entry: resolve('main.cjs'), target: 'node', mode: 'production', output });
  assert.equal(stats.hasErrors() || stats.hasWarnings(), false, stats.toString());
  assertNoTrace(context, process.execPath, join(output.path, output.filename));
});
