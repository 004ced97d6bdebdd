import type { Data } from '../measure/data.js';
import { measure } from '../measure/phase.js';
import type { Sample } from '../measure/sample.js';
import type { Context } from './context.js';
import { Driver } from './driver.js';
import type { Contents } from './fill.js';

/** Opens a filled cache. The time runs up to the first answer, so that opening lazily gains nothing. */
export async function timeOpening(
  { size, limits }: Contents,
  context: Context,
  data: Data,
): Promise<{ driver: Driver; sample: Sample }> {
  let driver!: Driver;
  const sample = await measure({
    name: 'open',
    count: 1,
    async operation() {
      driver = await Driver.open(context, data, limits);
      data.check(0, size, await driver.store.get(data.key(0)));
    },
  });
  return { driver, sample };
}
