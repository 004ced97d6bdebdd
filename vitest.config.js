import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Most of the time goes to waiting on disks and child processes, so small machines gain from extra workers.
    maxWorkers: 3,
    // Node parses these certificates at every start, which can take longer than the rest of a child process's work.
    // The tests reach no server that needs them.
    env: { NODE_EXTRA_CA_CERTS: '' },
    // The built packages are loaded by Node itself, as a user's program loads them.
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
  },
});
