export default defineEventHandler(
  defineCachedFunction(() => ({ stamp: crypto.randomUUID() }), {
    name: 'timed',
    getKey: () => 'only',
    maxAge: 3,
    swr: false,
  }),
);
