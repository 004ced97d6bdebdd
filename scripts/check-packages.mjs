// Installs the packages in each way that docs/install.md gives, into empty projects outside the checkout, and uses them.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { readMarkdown } from '../test/support/markdown.mjs';
import { installTool, PACKAGES, readManifest, root, run, scratchFolder } from './tools.mjs';

const toolsOf = (name, version) => join(installTool(name, version), name.startsWith('@') ? '../..' : '..', '.bin');
const tools = [toolsOf('publint', '0.3.25'), toolsOf('@arethetypeswrong/cli', '0.18.5'), toolsOf('esbuild', '0.28.2')];
/** The npm that Node 20.19 comes with. */
const oldestNpm = toolsOf('npm', '10.8.2');
const { blocks } = readMarkdown(join(root, 'docs', 'install.md'));
const repository = copyRepository();

step('From a git URL, with npm 10', () => useInstalled(installFrom('from-git', oldestNpm)));
step('From a git URL, with the npm on the PATH', () => useInstalled(installFrom('from-git')));
const project = step('From tarballs', () => useInstalled(installFrom('from-tarballs')));
step('Bun and Deno', checkRuntimes);
step('A bundled application', checkBundles);
step('publint, arethetypeswrong and the contents of the tarballs', checkTarballs);
console.log('\nThe packages passed every check.');

function step(title, job) {
  console.log(`\n== ${title}`);
  return job();
}

/** Runs a script as a user would: without the checkout's own tools, which `npm run` puts on the PATH. */
function shell(script, cwd, ...bins) {
  const inherited = process.env.PATH.split(':').filter((folder) => !folder.startsWith(join(root, 'node_modules')));
  const env = { ...process.env, PATH: [...bins, ...inherited].join(':') };
  run('bash', ['-euxo', 'pipefail', '-c', script], { cwd, env, stdio: ['ignore', 1, 1] });
}

function documented(section) {
  const scripts = blocks.filter((block) => block.section === section && block.language === 'sh');
  assert(scripts.length > 0, `docs/install.md has no commands under #${section}.`);
  return scripts
    .map(({ code }) => code)
    .join('')
    .replaceAll('file:///path/to/larder', pathToFileURL(repository).href)
    .replaceAll('/path/to/larder', `'${repository}'`);
}

/** The working tree as a new repository: uncommitted work is checked too, and nothing built comes along. */
function copyRepository() {
  const copy = scratchFolder();
  const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8' });
  for (const path of git(root, 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0')) {
    if (path !== '' && existsSync(join(root, path))) cpSync(join(root, path), join(copy, path));
  }
  git(copy, 'init', '--quiet');
  git(copy, 'add', '--all');
  const settings = ['user.name=check', 'user.email=', 'commit.gpgsign=false'].flatMap((setting) => ['-c', setting]);
  git(copy, ...settings, 'commit', '--quiet', '--message=Copy the working tree');
  return copy;
}

function installFrom(section, ...bins) {
  const folder = scratchFolder();
  shell(documented(section), folder, ...bins);
  assert.deepEqual(
    Object.keys(readManifest(folder).dependencies),
    PACKAGES.map((name) => `@larder/${name}`),
  );
  return folder;
}

function useInstalled(folder) {
  cpSync(join(root, 'scripts', 'consumer'), folder, { recursive: true });
  shell(
    `node loading.mjs\nnode exports.mjs\nnode job.mjs\n${documented('check-the-install')}\nbash -eu command.sh`,
    folder,
  );

  const tsc = `node '${root}node_modules/typescript/bin/tsc' --typeRoots '${root}node_modules/@types' --types node`;
  const strict = '--noEmit --strict --exactOptionalPropertyTypes --target es2022 --lib es2022';
  cpSync(join(folder, 'typed.mts'), join(folder, 'typed.cts'));
  shell(`${tsc} ${strict} --module node16 typed.mts typed.cts`, folder);
  return folder;
}

function checkTarballs() {
  const folder = join(repository, 'tarballs');
  const tar = (...args) => execFileSync('tar', args, { cwd: folder, encoding: 'utf8' });
  for (const tarball of readdirSync(folder)) {
    shell(`publint run --strict ${tarball}\nattw --profile strict ${tarball}`, folder, ...tools);
    assert.equal(tar('-xzOf', tarball, 'package/LICENSE'), readFileSync(join(root, 'LICENSE'), 'utf8'));
    const files = tar('-tzf', tarball).trim().split('\n');
    const others = files.filter((file) => !/^package\/(bin\/larder\.js|dist\/.*\.(js|d\.ts))$/.test(file));
    assert.deepEqual(others.sort(), ['package/LICENSE', 'package/README.md', 'package/package.json']);
  }
}

function checkRuntimes() {
  const runtimes = [toolsOf('bun', '1.5.0'), toolsOf('deno', '2.9.6')];
  // Neither is to look for updates, report a crash, or keep anything in the user's folders.
  const settings = `DO_NOT_TRACK=1 BUN_RUNTIME_TRANSPILER_CACHE_PATH=0 DENO_NO_UPDATE_CHECK=1 DENO_DIR='${scratchFolder()}'`;
  for (const program of ['exports.mjs', 'job.mjs']) {
    const commands = documented('bun-and-deno').replaceAll('app.mjs', program);
    shell(`export ${settings}\n${commands}`, project, ...runtimes);
  }
}

function checkBundles() {
  renameSync(join(project, 'job.mjs'), join(project, 'app.js'));
  shell(documented('bundling'), project, ...tools);
  rmSync(join(project, 'node_modules'), { recursive: true });
  shell('node out/app.cjs\nnode out/app.mjs', project);
}
