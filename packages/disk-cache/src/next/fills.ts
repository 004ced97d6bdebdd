// Next lets a render join a 'use cache' call that another request began, perhaps before a revalidation.
// What the render makes is then as old as that call. Both handlers of a process share this list to find out.

const REMEMBERED_FILLS = 1000;

const fills: { tags: readonly string[]; startedAt: number; finishedAt: number }[] = [];

export function noteFill(tags: readonly string[], startedAt: number): void {
  if (tags.length === 0) return;
  if (fills.length === 2 * REMEMBERED_FILLS) fills.splice(0, REMEMBERED_FILLS);
  fills.push({ tags, startedAt, finishedAt: Date.now() });
}

/** The start of a render, or of an earlier call that it may have joined: Next passes a call's tags on to its caller. */
export function earliestStart(tags: readonly string[], startedAt: number): number {
  let earliest = startedAt;
  for (const fill of fills) {
    const overlaps = fill.finishedAt >= startedAt && fill.startedAt < earliest;
    if (overlaps && fill.tags.every((tag) => tags.includes(tag))) earliest = fill.startedAt;
  }
  return earliest;
}
