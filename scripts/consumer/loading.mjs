// Checks how the installed packages load, in a project that has neither Keyv nor undici.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

for (const host of ['keyv', 'undici']) {
  assert.throws(() => require.resolve(host), { code: 'MODULE_NOT_FOUND' });
}

require('@larder/disk-cache');
const beyondTheCore =
  /disk-cache\/dist\/(?!index\.js|chunks\/core\.js)|node_modules\/(lru-cache|http-cache-semantics)\//;
assert.deepEqual(
  Object.keys(require.cache).filter((path) => beyondTheCore.test(path)),
  [],
);
assert.throws(() => require('@larder/disk-cache/dist/chunks/core.js'), {
  code: 'ERR_PACKAGE_PATH_NOT_EXPORTED',
});

for (const name of Object.keys(require('./package.json').dependencies)) {
  for (const subpath of Object.keys(require(`${name}/package.json`).exports).filter(
    (path) => !path.endsWith('.json'),
  )) {
    const specifier = name + subpath.slice(1);
    const [required, imported] = [require(specifier), await import(specifier)];
    const names = Object.keys(required);
    assert(names.length > 0, `${specifier} exports nothing.`);
    for (const each of names) {
      assert.equal(typeof imported[each], 'function', `import does not find ${each} in ${specifier}.`);
      assert.equal(imported[each], required[each], `${specifier} has two copies of ${each}.`);
    }
    console.log(`import and require agree on ${specifier}: ${names.join(', ')}`);
  }
}
