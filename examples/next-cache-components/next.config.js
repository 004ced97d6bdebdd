module.exports = {
  cacheComponents: true,
  cacheHandler: require.resolve('./cache/cache-handler.mjs'),
  cacheHandlers: { default: require.resolve('./cache/use-cache-handler.mjs') },
  experimental: { cpus: 1 },
  outputFileTracingRoot: __dirname,
};
