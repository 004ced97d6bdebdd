// Checks that import and require give the same things from every entry point.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

const specifiers = Object.keys(require('./package.json').dependencies).flatMap((name) =>
  Object.keys(require(`${name}/package.json`).exports)
    .filter((subpath) => !subpath.endsWith('.json'))
    .map((subpath) => name + subpath.slice(1)),
);

for (const specifier of specifiers) {
  const [required, imported] = [require(specifier), await import(specifier)];
  const names = Object.keys(required);
  assert(names.length > 0, `${specifier} exports nothing.`);
  for (const name of names) {
    assert.equal(typeof imported[name], 'function', `import does not find ${name} in ${specifier}.`);
    assert.equal(imported[name], required[name], `${specifier} has two copies of ${name}.`);
    // A bundler renames one of two things with the same name, and errors and logs would show that.
    if (name !== 'default') assert.equal(imported[name].name, name);
  }
  console.log(`import and require agree on ${specifier}: ${names.join(', ')}`);
}
