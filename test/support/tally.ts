import { appendFileSync } from 'node:fs';

/** Adds to one of the totals that a soak prints. The soak names its file in LARDER_TALLY, and counts passed runs only. */
export function tally(total: string, count: number) {
  const file = process.env.LARDER_TALLY;
  if (file) appendFileSync(file, `${JSON.stringify([total, count])}\n`);
}
