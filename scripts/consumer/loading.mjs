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
