/** A one-to-one mixing of 32-bit integers (the finaliser of MurmurHash3). */
export function scramble(integer: number): number {
  let bits = Math.imul(integer ^ (integer >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** Like `Math.random`, but repeatable. */
export function seededRandom(seed: number): () => number {
  let counter = scramble(seed);
  return () => scramble(++counter) / 2 ** 32;
}

/** The integers below `count` in a random order. */
export function shuffled(count: number, seed: number): Uint32Array {
  const random = seededRandom(seed);
  const order = new Uint32Array(count);
  for (let next = 0; next < count; next++) {
    const place = Math.floor(random() * (next + 1));
    order[next] = order[place] as number;
    order[place] = next;
  }
  return order;
}

const SKEW = 0.8;

/** Draws integers below `count`, low ones most often: a Zipf-like law with exponent 0.8, as web requests have. */
export function skewedRandom(count: number, seed: number): () => number {
  const random = seededRandom(seed);
  const power = 1 - SKEW;
  const span = (count + 1) ** power - 1;
  return () => Math.min(count, Math.floor((1 + random() * span) ** (1 / power))) - 1;
}
