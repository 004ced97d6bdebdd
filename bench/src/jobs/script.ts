import { CONTENDERS, type ContenderId } from '../contenders/catalogue.js';
import { type Adapter, loadAdapter } from '../contenders/load-adapter.js';
import { UnsupportedError } from '../errors.js';
import { Data } from '../measure/data.js';
import type { Sample } from '../measure/sample.js';
import { type Context, roomFor } from './context.js';
import { Driver } from './driver.js';

export interface ScriptJob {
  kind: 'script';
  size: number;
  count: number;
  /** The contenders that the script uses, one after the other. */
  order: ContenderId[];
}

/**
 * A plain script with no warm-up: it sets and then reads the values with each contender in turn. Whoever goes first
 * pays for growing the heap, so the whole script is run up to the trial's contender, whose figures are the result.
 */
export async function script({ size, count, order }: ScriptJob, context: Context): Promise<Sample[]> {
  const data = new Data(context.seed, size);
  const inOrder = Array.from({ length: count }, (_, entry) => entry);
  const adapters = order.slice(0, order.indexOf(context.contender) + 1).map(adapterOf);
  let samples: Sample[] = [];
  for (const [place, adapter] of adapters.entries()) {
    const driver = await Driver.open({ ...context, adapter }, data, roomFor(count, size), `cache-${place}`);
    samples = [await driver.sets(size, { count }), await driver.reads(size, { count }, inOrder)];
  }
  return samples;
}

function adapterOf(id: ContenderId): Adapter {
  try {
    return loadAdapter(id);
  } catch {
    throw new UnsupportedError(`${CONTENDERS[id].label}, which goes first in this script, did not load`);
  }
}
