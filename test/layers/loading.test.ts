import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';

/** The files that a fresh process has loaded after each of these imports in turn. */
function filesLoadedBy(specifiers) {
  const script = `console.log(JSON.stringify(${JSON.stringify(specifiers)}.map((name) => {
    require(name);
    return Object.keys(require.cache).join('\\n').replaceAll('\\\\', '/');
  })))`;
  return JSON.parse(execFileSync(process.execPath, ['--eval', script], { cwd: import.meta.dirname }));
}

it('loads no layer with the core, and no Keyv with the layers or the adapter', () => {
  const [core, , all] = filesLoadedBy(['', '/layers', '/keyv'].map((subpath) => `@larder/disk-cache${subpath}`));
  for (const part of ['/dist/layers/', '/dist/chunks/layers', '/dist/keyv/']) {
    expect([core.includes(part), all.includes(part)]).toEqual([false, true]);
  }
  expect(all).not.toMatch(/\/node_modules\/(keyv|lru-cache)\//);
});
