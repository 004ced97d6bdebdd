// The process that one contender runs one job in.
import { once } from 'node:events';
import { messageOf, UnsupportedError } from '../errors.js';
import { runJob } from '../jobs/job.js';
import type { Assignment, WorkerMessage } from './messages.js';

async function meet(value = 0): Promise<number[]> {
  process.send?.({ type: 'meet', value } satisfies WorkerMessage);
  const [values] = await once(process, 'message');
  return values;
}

/** The store is left unclosed: closing would only sync files that are about to be deleted. */
function finish(message: WorkerMessage): void {
  process.send?.(message, () => process.exit());
}

process.on('disconnect', () => process.exit(1));
try {
  const [{ job, trial }] = (await once(process, 'message')) as [Assignment];
  const adapter = await import(`../contenders/adapters/${trial.contender}.js`);
  finish({ type: 'done', samples: await runJob(job, { ...trial, adapter, meet }) });
} catch (error) {
  finish({ type: 'failed', message: messageOf(error), unsupported: error instanceof UnsupportedError });
}
