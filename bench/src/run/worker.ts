// The process that one contender runs one job in.
import { on } from 'node:events';
import { loadAdapter } from '../contenders/load-adapter.js';
import { messageOf, UnsupportedError } from '../errors.js';
import { runJob } from '../jobs/job.js';
import type { Sample } from '../measure/sample.js';
import type { Assignment, Request, WorkerMessage } from './messages.js';

// A queue, because a message can arrive before the job has begun to wait for it.
const inbox = on(process, 'message');

async function receive<Message>(): Promise<Message> {
  return (await inbox.next()).value[0];
}

function ask(request: Request): Promise<number[]> {
  process.send?.(request);
  return receive();
}

async function work(): Promise<Sample[]> {
  const { job, trial } = await receive<Assignment>();
  return runJob(job, {
    ...trial,
    adapter: loadAdapter(trial.contender),
    meet: (value = 0) => ask({ type: 'meet', value }),
    awaitTurn: receive,
    passTurn: () => process.send?.({ type: 'pass-turn' } satisfies Request),
    killHelpers: () => ask({ type: 'kill-helpers' }),
  });
}

/** The store is left unclosed: closing would only sync files that are about to be deleted. */
function finish(message: WorkerMessage): void {
  process.send?.(message, () => process.exit());
}

process.on('disconnect', () => process.exit(1));
work().then(
  (samples) => finish({ type: 'done', samples }),
  (error) => finish({ type: 'failed', message: messageOf(error), unsupported: error instanceof UnsupportedError }),
);
