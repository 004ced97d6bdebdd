import { requirePeer } from './peer-packages.js';
import type { Store } from './store.js';

interface Item {
  body: string;
}

interface Unstorage {
  createStorage(options: { driver: unknown }): {
    setItem(key: string, item: Item): Promise<void>;
    getItem(key: string): Promise<Item | null>;
    dispose(): Promise<void>;
  };
}

/** Any driver behind the same unstorage. Items are objects, as those of Nitro's cache are. */
export async function unstorageStore(driver: unknown): Promise<Store> {
  const storage = requirePeer<Unstorage>('unstorage-fs').createStorage({ driver });
  // A driver may open at its first use, which is not to be timed.
  await storage.getItem('absent');
  return {
    set: (key, value) => storage.setItem(key, { body: value.toString('base64') }),
    async get(key) {
      const item = await storage.getItem(key);
      return item ? Buffer.from(item.body, 'base64') : undefined;
    },
    close: () => storage.dispose(),
  };
}
