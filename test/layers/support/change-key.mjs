// Changes the key of the SecureCache in argv[2] from all ones to all twos. As each file-system request of that change
// is made, it copies what a crash would leave to argv[3]/<the request's number>. At request argv[4] it kills itself.
import { createHook } from 'node:async_hooks';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { SecureCache } from '@larder/disk-cache/layers';

const [directory, copies, fatalRequest] = process.argv.slice(2);
const cache = await SecureCache.open({ directory, encryptionKey: Buffer.alloc(32, 1), strict: true });
await cache.flush();

let requests = 0;
const hook = createHook({
  init(_id, type) {
    if (!/^(FSREQ|FILEHANDLECLOSEREQ)/.test(type)) return;
    if (++requests === Number(fatalRequest)) process.kill(process.pid, 'SIGKILL');
    cpSync(directory, join(copies, `${requests}`), { recursive: true });
  },
}).enable();
await cache.changeEncryptionKey(Buffer.alloc(32, 2));
hook.disable();
