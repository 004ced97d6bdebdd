// The released core that stores format 1, loaded from the archive that pack.mjs wrote.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { posix } from 'node:path';
import { compileFunction } from 'node:vm';
import { gunzipSync } from 'node:zlib';

const sources = JSON.parse(gunzipSync(readFileSync(new URL('../../fixtures/release-1.json.gz', import.meta.url))));
const requireDependency = createRequire(new URL('../../../packages/disk-cache/package.json', import.meta.url));

/** Gives a `require` for the archive's paths. `external` supplies all that is not in it. */
function loader(external) {
  const modules = new Map();
  return function load(path) {
    if (!modules.has(path)) {
      const require = (name) => (name.startsWith('.') ? load(posix.join(posix.dirname(path), name)) : external(name));
      modules.set(path, {});
      const run = compileFunction(sources[path], ['exports', 'require'], { filename: `release-1/${path}` });
      run(modules.get(path), require);
    }
    return modules.get(path);
  };
}

/** The whole release, for a process of its own: its libraries install signal handlers as they are loaded. */
export function loadRelease() {
  return loader(requireDependency)('index.js');
}

/** The release's `openIn`, which must be given a platform. Only the real one needs the libraries. */
export const { openIn: openReleaseIn } = loader((name) => (name.startsWith('node:') ? requireDependency(name) : {}))(
  'cache/disk-lru-cache.js',
);
