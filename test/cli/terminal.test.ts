import { PassThrough, Readable } from 'node:stream';
import { expect, test, vi } from 'vitest';
import { cacheWith, larder, larderWith, recorder } from './support/larder.js';

const terminal = () => recorder({ isTTY: true, columns: 80 });

test('get shows text on a terminal with its control characters escaped, and refuses binary', async () => {
  const directory = await cacheWith([
    ['text', 'one\r\n\ttwo\r\x1b[2J é'],
    ['binary', Buffer.from([0x89, 0x50, 0, 1])],
  ]);
  const get = (key) => larderWith({ stdout: terminal() }, 'get', directory, key);
  expect((await get('text')).stdout).toBe('one\r\n\ttwo\\u000d\\u001b[2J é\n');
  expect(await get('binary')).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining('--output') });
});

test('put says that it is waiting for the keyboard', async () => {
  const stdin = Object.assign(Readable.from([Buffer.from('typed')]), { isTTY: true });
  const { stderr } = await larderWith({ stdin }, 'put', await cacheWith([]), 'a');
  expect(stderr).toMatch(/^larder: Type the value, and end it with Ctrl-D\.\n$/);
});

test('long work shows its progress on a terminal, and erases it at the end', async () => {
  vi.stubEnv('TERM', 'xterm');
  const [stdin, stderr] = [new PassThrough(), terminal()];
  const running = larderWith({ stdin, stderr }, 'put', await cacheWith([]), 'a');
  stdin.write(Buffer.alloc(2048));
  await vi.waitFor(() => expect(String(stderr.bytes())).toContain('\rStored 2.0 KiB\x1b[K'), 30_000);
  stdin.end();
  const shown = (await running).stderr;
  expect(shown.endsWith('\r\x1b[K')).toBe(true);
  expect(shown).not.toContain('\n');
});

test('--progress writes plain lines for a log, and --no-progress wins', async () => {
  const directory = await cacheWith([['a', 'x']]);
  const { stdout, stderr } = await larder('verify', directory, '--progress');
  expect(stdout).toBe('Checked 1 entry: all sound.\n');
  expect(stderr).toMatch(/^Reading the journal\n(.*\n)*Checked 0 of 1 entry\n/);
  expect((await larder('verify', directory, '--progress', '--no-progress')).stderr).toBe('');
});
