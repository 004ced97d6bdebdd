import { expect, onTestFinished, test } from 'vitest';
import { openIn } from '../../packages/disk-cache/dist/cache/disk-lru-cache.js';
import { nodePlatform } from '../../packages/disk-cache/dist/platform/platform.js';
import { filesIn, KiB, manualExecutor, openCache, text } from './support.js';

test('a value replaced by one of the same length while it is being moved stays replaced', async () => {
  const { cache: writer, directory, errors } = await openCache({ executor: manualExecutor() });
  await writer.set('kept', 'old');
  await writer.set('waste', Buffer.alloc(100 * KiB));
  await writer.remove('waste');
  const [original] = filesIn(directory, '.segment');

  // A reclaim syncs its copies, in a second segment, just before it records the moves.
  let replaced = false;
  async function sync(fd) {
    if (filesIn(directory, '.segment').length > 1) replaced ||= await writer.set('kept', 'new');
    return nodePlatform.fs.sync(fd);
  }
  const tuning = { ...nodePlatform.tuning, segmentSlack: 0 };
  const platform = { ...nodePlatform, fs: { ...nodePlatform.fs, sync }, tuning };
  const reclaimer = await openIn({ platform }, { directory, strict: true });
  onTestFinished(() => reclaimer.close());
  await reclaimer.flush();

  expect(filesIn(directory, '.segment')).not.toContain(original);
  expect([replaced, await text(writer, 'kept'), await text(reclaimer, 'kept'), errors]).toEqual([
    true,
    'new',
    'new',
    [],
  ]);
});
