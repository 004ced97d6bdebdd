// The libraries that a short run does not need, each loaded at its first use.
//
// As npm installs them, they listen for signals and patch `fs` and `process`. The build points these calls at copies
// without those parts: see scripts/libraries.mjs.

export const fsExtra = lazily((): typeof import('fs-extra') => require('fs-extra'));
export const properLockfile = lazily((): typeof import('proper-lockfile') => require('proper-lockfile'));
export const writeFileAtomic = lazily((): typeof import('write-file-atomic') => require('write-file-atomic'));

/** Gives `undefined` while a library is out of reach, as after a deploy deleted it or the process gave up root. */
function lazily<T>(load: () => T): () => T | undefined {
  let library: T | undefined;
  return () => {
    try {
      library ??= load();
    } catch {}
    return library;
  };
}
