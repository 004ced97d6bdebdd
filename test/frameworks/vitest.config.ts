import { defineConfig } from 'vitest/config';

// These files end in .spec.ts, so `npm test` leaves them out.
export default defineConfig({
  test: {
    include: ['test/frameworks/*.spec.ts'],
    testTimeout: 180_000,
    hookTimeout: 600_000,
    maxWorkers: 2,
    expect: { poll: { timeout: 30_000, interval: 100 } },
    reporters: 'verbose',
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
  },
});
