// Writes the packages' JavaScript; tsc writes only their typings. Loading a file costs more than most of what is in it,
// so the code goes into a few chunks, which all entry points share.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, posix, relative, sep } from 'node:path';
import { parseArgs } from 'node:util';
import { rolldown } from 'rolldown';
import { inAscii, withHelpersInlined, withPlainExports } from './cheaper-loading.mjs';
import { chunkNames, reachedFrom } from './chunks.mjs';
import { bundleLibraries, LIBRARIES } from './libraries.mjs';
import { PACKAGES, readManifest, root } from './tools.mjs';

/** Stands for `dist/` in a `require` until it is known which file the call ends up in. */
const DIST = 'larder-dist:';

// Without --published, every source module also gets a file in dist/ that exports its part of a chunk. The tests reach
// internal modules through those, and so run the very code that is published.
const { values } = parseArgs({ options: { published: { type: 'boolean' } } });
await Promise.all(PACKAGES.map((name) => bundle(join(root, 'packages', name))));

async function bundle(folder) {
  const [source, dist] = [join(folder, 'src'), join(folder, 'dist')];
  const nameOf = (path) => slashed(relative(source, path)).replace(/\.[jt]s$/, '');
  const modules = filesIn(source).filter((path) => /(?<!\.d)\.ts$/.test(path));
  const { exported, commands } = entryPointsOf(folder);
  const entryPoints = [...exported, ...commands];
  const lazyModules = new Set();
  let chunkOf;
  // The bundler's own helpers have no path.
  const groupOf = (id) => (isAbsolute(id) ? chunkOf.get(nameOf(id)) : 'core');

  const lazyLoading = {
    name: 'lazy-loading',
    resolveId(specifier, importer, { kind }) {
      if (LIBRARIES.includes(specifier)) return { id: `${DIST}libraries/${specifier}.js`, external: true };
      if (!specifier.startsWith('.') || (kind !== 'require-call' && kind !== 'dynamic-import')) return null;
      const name = nameOf(join(dirname(importer), specifier));
      if (specifier.endsWith('.json')) return { id: DIST + name, external: true };
      if (!modules.some((path) => nameOf(path) === name)) this.error(`${importer} loads ${specifier}: no such module.`);
      lazyModules.add(name);
      // Left to the bundler, a required module would go into its caller's chunk.
      return { id: `${DIST}${name}.js`, external: true };
    },
    buildEnd() {
      const importsOf = (name) =>
        (this.getModuleInfo(join(source, `${name}.ts`))?.importedIds ?? []).filter(isAbsolute).map(nameOf);
      chunkOf = chunkNames(exported, [...commands, ...[...lazyModules].sort()], importsOf);
      for (const name of commands) chunkOf.delete(name);
    },
    renderChunk(code, { fileName }) {
      return code.replace(new RegExp(`${DIST}([^"']+)`, 'g'), (_, target) => {
        const path = posix.relative(posix.dirname(`/dist/${fileName}`), `/dist/${target}`);
        return path.startsWith('.') ? path : `./${path}`;
      });
    },
  };

  const build = await rolldown({
    cwd: folder,
    input: Object.fromEntries(modules.map((path) => [nameOf(path), path])),
    // Every package but the bundler's own helpers, which users do not install.
    external: (id) =>
      !id.startsWith('.') && !isAbsolute(id) && !LIBRARIES.includes(id) && !id.includes('@oxc-project/runtime'),
    platform: 'node',
    transform: { target: 'node20.19' },
    plugins: [lazyLoading],
    // A module that imports from the core's entry point needs only the core's chunk.
    treeshake: { moduleSideEffects: (id) => id !== join(source, 'index.ts') },
    preserveEntrySignatures: 'allow-extension',
  });
  const { output } = await build.generate({
    format: 'cjs',
    exports: 'named',
    esModule: true,
    strict: true,
    // Jest has no import() without a flag.
    dynamicImportInCjs: false,
    generatedCode: { symbols: false },
    comments: false,
    minifyInternalExports: false,
    chunkFileNames: 'chunks/[name].js',
    codeSplitting: { includeDependenciesRecursively: false, groups: [{ debugName: 'chunks', name: groupOf }] },
  });
  await build.close();

  const files = withHelpersInlined(output).map(withPlainExports).map(inAscii);
  const published = reachedFrom(
    [...entryPoints, ...lazyModules].map((name) => `${name}.js`),
    (file) => output.find(({ fileName }) => fileName === file)?.imports ?? [],
  );
  const own = values.published ? files.filter(({ fileName }) => published.has(fileName)) : files;
  write(dist, [...own, ...(await bundleLibraries(folder))]);
}

/** The modules behind `exports` and the command, such as `layers/index`. The core comes first. */
function entryPointsOf(folder) {
  const { exports, bin = {} } = readManifest(folder);
  const modulesIn = (text) => Array.from(text.matchAll(/\/dist\/([\w/-]+)\.js\b/g), ([, name]) => name);
  return {
    exported: modulesIn(JSON.stringify(exports)),
    commands: Object.values(bin).flatMap((path) => modulesIn(readFileSync(join(folder, path), 'utf8'))),
  };
}

function write(dist, files) {
  mkdirSync(dist, { recursive: true });
  const stale = new Set(filesIn(dist).filter((path) => path.endsWith('.js')));
  for (const { fileName, code } of files) {
    const path = join(dist, fileName);
    if (stale.delete(path) && readFileSync(path, 'utf8') === code) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, code);
  }
  for (const path of stale) rmSync(path);
}

function filesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .sort()
    .map((path) => join(folder, path));
}

function slashed(path) {
  return path.replaceAll(sep, '/');
}
