// The cases of `npm run test:http-matrix`, on this Node and the undici that is installed.
import { createRequire } from 'node:module';
import { describe, test } from 'vitest';

const require = createRequire(import.meta.url);
const { withTools } = require('./matrix/support.cjs');

describe.each([
  ['fetch', require('./matrix/fetch-cases.cjs')],
  ['undici', require('./matrix/undici-cases.cjs')(require('undici'), require('undici/package.json').version)],
])('%s', (_, cases) => {
  for (const [name, body] of Object.entries(cases)) test(name, withTools(body));
});
