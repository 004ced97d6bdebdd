import { basename } from 'node:path';
import { Data } from '../measure/data.js';
import { diskUsed } from '../measure/files.js';
import { type Budget, measure } from '../measure/phase.js';
import type { Sample } from '../measure/sample.js';
import { type Context, roomFor, storeOptions } from './context.js';

export interface HttpJob {
  kind: 'http';
  size: number;
  urls: number;
  hits: Budget;
  /** Bodies are checked as they arrive, and never held whole. */
  streamed?: boolean;
}

/** Fetches each URL from the origin, then again and again from the cache. */
export async function http({ size, urls, hits, streamed }: HttpJob, context: Context): Promise<Sample[]> {
  const data = new Data(context.seed, 0);
  const options = storeOptions(context, roomFor(urls, size));
  const fetch = await context.adapter.openFetch(options);

  async function operation(index: number): Promise<void> {
    const body = index % urls;
    const response = await fetch(`${context.origin}/${basename(context.folder)}/${body}/${size}`);
    if (response.status !== 200 || !response.body) throw new Error('A request that should have hit reached the origin');
    await data.checkStream(body, size, streamed ? response.body : [new Uint8Array(await response.arrayBuffer())]);
  }

  const miss = await measure({ name: 'miss', count: urls, storesEach: size, operation });
  const stored = { ...miss, diskUsed: diskUsed(options.directory) };
  if (!streamed) await measure({ name: 'warm-up', ...hits, operation });
  return [stored, await measure({ name: 'hit', ...hits, operation })];
}
