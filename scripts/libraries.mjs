// Bundles the installed proper-lockfile, write-file-atomic and fs-extra without two of their own dependencies:
// graceful-fs, which patches `fs` and `process`, and signal-exit, which listens for signals. Hiding those at run time
// would not work in a user's bundle or under Jest, and would change the copies that the application uses itself.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { rolldown } from 'rolldown';
import { readManifest } from './tools.mjs';

export const LIBRARIES = ['fs-extra', 'proper-lockfile', 'write-file-atomic'];

const STAND_INS = new Map([
  ['\0graceful-fs', "module.exports = require('node:fs');"],
  // The caches release their own locks at exit, and sweep the temporary files that a kill leaves.
  ['\0signal-exit', 'module.exports = () => () => {};\nmodule.exports.onExit = module.exports;'],
  // Loading it replaces `process.chdir`, and write-file-atomic wants only something unique for its temporary names.
  ['\0worker_threads', "exports.threadId = require('node:crypto').randomUUID();"],
]);

/** Gives a self-contained file for each of the libraries that the package in `folder` depends on. */
export function bundleLibraries(folder) {
  const { dependencies } = readManifest(folder);
  const { resolve } = createRequire(join(folder, 'package.json'));
  const names = LIBRARIES.filter((name) => name in dependencies);
  return Promise.all(
    names.map(async (name) => ({ fileName: `libraries/${name}.js`, code: await bundle(folder, resolve(name)) })),
  );
}

async function bundle(cwd, input) {
  const standIns = {
    name: 'stand-ins',
    resolveId: (specifier) => (STAND_INS.has(`\0${specifier}`) ? `\0${specifier}` : null),
    load: (id) => STAND_INS.get(id),
  };
  // write-file-atomic only mixes its own path into a hash, and a user's ES module bundle has no `__filename`.
  const transform = { define: { __filename: '""' } };
  const build = await rolldown({ cwd, input, platform: 'node', plugins: [standIns], transform });
  const [{ code, moduleIds }] = (await build.generate({ format: 'cjs', comments: false })).output;
  await build.close();
  return licencesOf(moduleIds) + code;
}

function licencesOf(paths) {
  const folders = new Set(paths.flatMap((path) => /^.*node_modules[\\/][^\\/]+/.exec(path) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version } = readManifest(folder);
    const file = readdirSync(folder).find((item) => /^licen[cs]e/i.test(item));
    return `/*! ${name} ${version}\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n*/\n`;
  });
  return notices.join('');
}
