/** A cache's files, oldest first. Contents are ASCII, so a length is a size. */
export type State = { name: string; text: string }[];

export const totalOf = (state: State) => state.reduce((total, { text }) => total + text.length, 0);

export const without = (state: State, name: string) => state.filter((file) => file.name !== name);

export function trimmed(state: State, limit: number): State {
  return totalOf(state) <= limit ? state : trimmed(state.slice(1), limit);
}

export function cached(state: State, name: string, text: string, limit: number) {
  return trimmed([...without(state, name), { name, text }], limit);
}

/**
 * Every state that a crash between two states may leave: the later one, or the earlier one less any of the files that
 * were to go. The previous file of a name that was being `replaced` stays, and may have become the newest.
 */
export function statesBetween(before: State, after: State, replaced?: string) {
  let states = [before];
  for (const { name } of before) {
    if (!after.some((file) => file.name === name)) states = states.flatMap((state) => [state, without(state, name)]);
  }
  const previous = before.find((file) => file.name === replaced);
  const renewed = previous ? states.map((state) => [...without(state, previous.name), previous]) : [];
  return [after, ...states, ...renewed];
}
