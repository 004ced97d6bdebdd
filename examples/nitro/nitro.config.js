export default {
  compatibilityDate: '2026-01-01',
  srcDir: 'server',
  storage: {
    cache: { driver: '@larder/disk-cache/unstorage', directory: '.data/cache', maxSize: '2MB' },
  },
};
