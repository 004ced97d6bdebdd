// Runs test/frameworks against the real frameworks. Name projects to run only those; other arguments go to vitest.
import { install, PROJECTS } from './frameworks.mjs';
import { run } from './tools.mjs';

const given = process.argv.slice(2);
const named = given.filter((argument) => Object.hasOwn(PROJECTS, argument));
const projects = named.length > 0 ? named : Object.keys(PROJECTS);

for (const name of projects) {
  console.log(`Installing ${name}`);
  install(name);
}
run(process.execPath, [
  'node_modules/vitest/vitest.mjs',
  'run',
  '--config=test/frameworks/vitest.config.ts',
  ...projects.map((name) => `test/frameworks/${name}`),
  ...given.filter((argument) => !named.includes(argument)),
]);
