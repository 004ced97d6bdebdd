// Wrote test/fixtures/release-1.json.gz, from a checkout of commit 4bede12 after `npm run build`. The archive holds the
// built modules that `require('@larder/disk-cache')` loads, unchanged, as one JSON object of path and source.
// Usage: node test/support/release/pack.mjs CHECKOUT ARCHIVE
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { relative, resolve, sep } from 'node:path';
import { gzipSync } from 'node:zlib';

const [checkout, archive] = process.argv.slice(2);
const dist = resolve(checkout, 'packages/disk-cache/dist');
const require = createRequire(import.meta.url);
require(dist);

const paths = Object.keys(require.cache).filter((path) => path.startsWith(dist + sep));
const modules = paths.sort().map((path) => [relative(dist, path).replaceAll(sep, '/'), readFileSync(path, 'utf8')]);
writeFileSync(archive, gzipSync(JSON.stringify(Object.fromEntries(modules)), { level: 9 }), { flag: 'wx' });
