import { createDriver } from './driver.js';
import type { LarderDriver, LarderDriverOptions, LarderItemOptions } from './types.js';

/** Makes a driver for unstorage, Nitro and Nuxt. The cache is opened at first use. */
function larderDriver(options: LarderDriverOptions): LarderDriver {
  return createDriver(options);
}

declare namespace larderDriver {
  export type { LarderDriver, LarderDriverOptions, LarderItemOptions };
  export { larderDriver as default };
}

// Node's default import of CommonJS is the module itself, while compiled imports look for its `default`.
Object.assign(larderDriver, { default: larderDriver });
export = larderDriver;
