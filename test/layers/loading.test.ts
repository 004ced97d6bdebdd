import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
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

// The tracer of Next.js 15 ignores that condition, and so leaves the file that Node loads out of a standalone build.
it("pins lru-cache, and depends on nothing with a 'module-sync' export", () => {
  const manifestIn = (folder) =>
    JSON.parse(readFileSync(new URL(`../../packages/disk-cache/${folder}/package.json`, import.meta.url), 'utf8'));
  const { dependencies } = manifestIn('.');
  expect(dependencies['lru-cache']).toBe(manifestIn('node_modules/lru-cache').version);
  for (const name of Object.keys(dependencies)) {
    expect(JSON.stringify(manifestIn(`node_modules/${name}`).exports ?? {}), name).not.toContain('module-sync');
  }
});
