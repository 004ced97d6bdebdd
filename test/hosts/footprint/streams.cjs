// Prints what each cache makes of fresh, shared and used streams: the size that arrived, or the refusal's code.
const { statSync } = require('node:fs');
const { PassThrough, Readable } = require('node:stream');
const { buffer } = require('node:stream/consumers');
const { DiskLruCache } = require('@larder/disk-cache');
const { FifoCache } = require('@larder/fifo-cache');

const nodeStream = () => Readable.from([Buffer.from('abc'), Buffer.from('def')]);
const webStream = () => Readable.toWeb(nodeStream());

async function outcomesOf(store) {
  const put = (source) => store(source).catch((error) => error.code);
  const [halfRead, shared] = [webStream(), nodeStream()];
  const reader = halfRead.getReader();
  await reader.read();
  reader.releaseLock();
  const fromWeb = [await put(webStream()), await put(halfRead)];
  const [stored, piped] = await Promise.all([put(shared), buffer(shared.pipe(new PassThrough()))]);
  return [...fromWeb, stored, piped.length, await put(shared)];
}

async function main(directory) {
  const [cache, files] = [await DiskLruCache.open({ directory }), await FifoCache.open({ directory })];
  return [
    await outcomesOf(async (source) => (await cache.set('k', source)) && (await cache.read('k')).length),
    await outcomesOf(async (source) => statSync(await files.cache(source, 'k')).size),
  ];
}

main(process.argv[2]).then((outcomes) => console.log(JSON.stringify(outcomes)));
