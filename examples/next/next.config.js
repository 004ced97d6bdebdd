const { version } = require('next/package.json');

const cacheHandlers = { default: require.resolve('./cache/use-cache-handler.mjs') };
const withLarder = {
  cacheHandler: require.resolve('./cache/cache-handler.mjs'),
  ...(version.startsWith('15.') ? { experimental: { cacheHandlers } } : { cacheHandlers }),
};

// The variables let the tests and the benchmark use this one app in several ways.
const { CACHE, OUTPUT, BUILD_ID, MEMORY_SIZE } = process.env;
const caching = CACHE === 'built-in' ? {} : withLarder;

module.exports = {
  ...caching,
  experimental: { ...caching.experimental, useCache: true, cpus: 1 },
  cacheMaxMemorySize: MEMORY_SIZE ? Number(MEMORY_SIZE) : undefined,
  generateBuildId: () => BUILD_ID ?? null,
  output: OUTPUT,
  outputFileTracingRoot: __dirname,
};
