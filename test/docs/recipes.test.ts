import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { brotliDecompressSync } from 'node:zlib';
import { DiskLruCache } from '@larder/disk-cache';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import { ValueCache } from '@larder/disk-cache/layers';
import cacache from 'cacache';
import { FlatCache } from 'flat-cache';
import Keyv from 'keyv';
import { KeyvFile } from 'keyv-file';
import { expect, test, vi } from 'vitest';
import { readMarkdown } from '../support/markdown.mjs';
import { RECIPES, ROOT } from './pages.js';
import { newProject } from './project.js';

const HOUR = 3_600_000;
const { blocks } = readMarkdown(join(ROOT, RECIPES));
const programs = Object.fromEntries(
  blocks.filter(({ language }) => language === 'js').map(({ code }) => [/^\/\/ (\S+\.mjs)\n/.exec(code)?.[1], code]),
);
const covered = [];

/** A test in a new folder that has the named programs of the page. */
function recipe(title, names, body) {
  covered.push(...names);
  const files = Object.fromEntries(names.map((name) => [name, programs[name]]));
  test.concurrent(title, ({ onTestFinished }) => body(newProject(files, onTestFinished), onTestFinished));
}

function commandsUnder(heading) {
  return blocks.find(({ section, language }) => section === heading && language === 'sh').code;
}

async function listen(handler, onTestFinished) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

recipe(
  'a paid call is made once for each question, and again after a failure',
  ['ask.mjs'],
  async ({ node }, cleanUp) => {
    const asked = [];
    const API_URL = await listen(async (request, response) => {
      const { prompt } = JSON.parse(await text(request));
      asked.push(prompt);
      response.writeHead(asked.length === 1 ? 503 : 200).end(JSON.stringify({ echo: prompt }));
    }, cleanUp);
    const ask = async (prompt) => (await node(['ask.mjs', prompt], { API_URL })).stdout;

    await expect(ask('a')).rejects.toThrow('The API answered 503.');
    expect(await Promise.all(['a', 'a', 'b'].map(ask))).toEqual(['a', 'a', 'b'].map((it) => `{ echo: '${it}' }\n`));
    expect(asked.sort()).toEqual(['a', 'a', 'b']);
  },
);

const STAND_IN = ['fake-api.mjs', 'ask.mjs', 'download.mjs'];
if (process.platform !== 'win32') {
  recipe('the commands that use the stand-in call it once each', STAND_IN, async ({ start, shell, folder }) => {
    const { url, log } = await start('fake-api.mjs');
    const commands = commandsUnder('memoize-a-paid-api-call') + commandsUnder('download-a-file-once');
    const { stdout } = await shell(commands.replaceAll('http://127.0.0.1:8000', url));
    expect(stdout).toBe(`{ answer: 42 }\n{ answer: 42 }\nDownloading ${url}/answer.json\n`);
    expect(readFileSync(join(folder, 'second.json'), 'utf8')).toBe('{"answer":42}');
    await vi.waitFor(() => expect(log).toHaveLength(2), 30_000);
  });

  recipe('a cache that was archived and restored elsewhere still hits', ['build.mjs'], async ({ shell, folder }) => {
    writeFileSync(join(folder, 'package.json'), '{}');
    const { stdout, stderr } = await shell(commandsUnder('keep-a-cache-between-ci-runs-and-in-docker'));
    expect([stdout, stderr]).toEqual(['Compressing package.json\n', '']);
  });
}

recipe('a download is shared, and one that is cut is not kept', ['download.mjs'], async ({ node, folder }, cleanUp) => {
  const bytes = randomBytes(600_000);
  let requests = 0;
  const url = await listen((_, response) => {
    response.setHeader('content-length', bytes.length);
    if (++requests > 1) response.end(bytes);
    else response.write(bytes.subarray(0, 300_000), () => response.destroy());
  }, cleanUp);
  const download = (file) => node(['download.mjs', `${url}/Model v1.bin?a=b`, file]);

  await expect(download('cut')).rejects.toThrow('terminated');
  await Promise.all(['one', 'two'].map(download));
  for (const file of ['one', 'two']) expect(readFileSync(join(folder, file)).equals(bytes)).toBe(true);
  expect(requests).toBe(2);
});

recipe('files are served whole, in part and conditionally', ['add.mjs', 'serve.mjs'], async (project) => {
  const add = (contents) => {
    writeFileSync(join(project.folder, 'a é.txt'), contents);
    return project.node(['add.mjs', 'a é.txt', 'text/plain']);
  };
  const [{ url }] = await Promise.all([project.start('serve.mjs'), add('0123456789')]);
  const ask = async (headers, path = '/a é.txt') => {
    const response = await fetch(url + path, { headers });
    return [response.status, response.headers.get('content-range'), await response.text()];
  };
  const etag = (await fetch(`${url}/a é.txt`, { method: 'HEAD' })).headers.get('etag');

  const whole = [200, null, '0123456789'];
  for (const [headers, reply] of [
    [{}, whole],
    [{ range: 'bytes=2-4' }, [206, 'bytes 2-4/10', '234']],
    [{ range: 'bytes=0-0' }, [206, 'bytes 0-0/10', '0']],
    [{ range: 'bytes=7-' }, [206, 'bytes 7-9/10', '789']],
    [{ range: 'bytes=8-999' }, [206, 'bytes 8-9/10', '89']],
    [{ range: 'bytes=-2' }, [206, 'bytes 8-9/10', '89']],
    [{ range: 'bytes=-99' }, [206, 'bytes 0-9/10', '0123456789']],
    [{ range: 'bytes=10-' }, [416, 'bytes */10', '']],
    [{ range: 'bytes=-0' }, [416, 'bytes */10', '']],
    [{ range: 'bytes=4-2' }, whole],
    [{ range: 'bytes=0-1,4-5' }, whole],
    [{ range: 'bytes=2-4', 'if-range': etag }, [206, 'bytes 2-4/10', '234']],
    [{ 'if-none-match': `"other", W/${etag}` }, [304, null, '']],
  ]) {
    expect([headers, await ask(headers)]).toEqual([headers, reply]);
  }
  expect([(await ask({}, '/absent'))[0], (await ask({}, '/%ff'))[0]]).toEqual([404, 400]);

  await add('replaced');
  expect(await ask({ range: 'bytes=2-4', 'if-range': etag })).toEqual([200, null, 'replaced']);
  expect(await ask({ 'if-none-match': etag })).toEqual([200, null, 'replaced']);
});

recipe('workers compress each content once, and later only what changed', ['build.mjs'], async ({ node, folder }) => {
  const files = { a: 'same', b: 'same', c: 'other' };
  const build = async () => {
    for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
    const { stdout } = await node(['build.mjs', ...Object.keys(files)]);
    for (const [name, contents] of Object.entries(files)) {
      expect(String(brotliDecompressSync(readFileSync(join(folder, `${name}.br`))))).toBe(contents);
    }
    return stdout.trim().split('\n');
  };
  expect(await build()).toHaveLength(2);
  files.b = 'changed';
  expect(await build()).toEqual(['Compressing b']);
});

recipe("cacache's entries move, but for a damaged one", ['from-cacache.mjs'], async ({ node, folder }) => {
  const [old, large] = [join(folder, 'old'), randomBytes(400_000)];
  await cacache.put(old, 'https://example.com/Ä', 'text', { metadata: { status: 200 } });
  await cacache.put(old, 'large', large);
  await cacache.put(old, 'damaged', 'sound');
  writeFileSync((await cacache.get.info(old, 'damaged')).path, 'SOUND');

  expect(await node(['from-cacache.mjs', old])).toEqual({
    stdout: 'The cache now has 2 of 3 entries.\n',
    stderr: 'Left out "damaged": EINTEGRITY\n',
  });
  const cache = await DiskLruCache.open({ directory: join(folder, '.cache/larder'), keyFormat: 'any' });
  expect((await cache.read('large')).equals(large)).toBe(true);
  expect(await cache.info('https://example.com/Ä')).toMatchObject({ size: 4, metadata: { status: 200 } });
  await cache.close();
});

recipe("flat-cache's entries move, with their expiry", ['from-flat-cache.mjs'], async ({ node, folder }) => {
  const old = new FlatCache({ cacheDir: folder, cacheId: 'old' });
  const cyclic = { name: 'loop' };
  cyclic.self = cyclic;
  old.set('/src/App.js', cyclic);
  old.set('soon', [0, null], HOUR);
  old.set('gone', 1, 1);
  old.save();

  expect((await node(['from-flat-cache.mjs', 'old'])).stdout).toBe('The cache now has 2 entries.\n');
  const disk = await DiskLruCache.open({ directory: join(folder, '.cache/larder') });
  const cache = new ValueCache(disk, { namespace: 'app' });
  expect(await cache.getEntry('/src/App.js')).toEqual({ value: cyclic, expiresAt: undefined });
  const expiresAt = expect.closeTo(old.items.find(({ key }) => key === 'soon').expires, -5);
  expect(await cache.getEntry('soon')).toEqual({ value: [0, null], expiresAt });
  await disk.close();
});

recipe("keyv-file's entries move, with their expiry", ['from-keyv-file.mjs'], async ({ node, folder }) => {
  const old = new Keyv({ store: new KeyvFile({ filename: join(folder, 'old.json'), writeDelay: 0 }) });
  await old.set('user:1', { photo: Buffer.from([0, 255]) });
  await old.set('soon', false, HOUR);
  await old.set('gone', 1, 1);

  expect((await node(['from-keyv-file.mjs', 'old.json'])).stdout).toBe('Copied 2 entries.\n');
  const keyv = new Keyv({ store: new KeyvLarder({ directory: join(folder, '.cache/larder') }) });
  expect(await keyv.get('user:1')).toEqual({ photo: Buffer.from([0, 255]) });
  const expires = expect.closeTo((await old.getRaw('soon')).expires, -5);
  expect(await keyv.getRaw('soon')).toEqual({ value: false, expires });
  await keyv.disconnect();
});

test('every program on the page has a name and a test', () => {
  expect(Object.keys(programs).sort()).toEqual([...new Set([...covered, ...STAND_IN])].sort());
});
