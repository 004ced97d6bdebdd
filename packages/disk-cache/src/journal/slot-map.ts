const SHARDS = 64;
/** Keys mostly differ near their ends. If they do not, the shards are uneven, which costs only what one Map would. */
const SAMPLED_CHARACTERS = 12;

/** Keys to slots, over many Maps: a single one stops the event loop for as long as it takes to rehash every key. */
export class SlotMap {
  size = 0;
  readonly #shards = Array.from({ length: SHARDS }, () => new Map<string, number>());

  get(key: string): number | undefined {
    return this.#shardOf(key).get(key);
  }

  /** The key must be absent. */
  add(key: string, slot: number): void {
    this.#shardOf(key).set(key, slot);
    this.size++;
  }

  delete(key: string): void {
    if (this.#shardOf(key).delete(key)) this.size--;
  }

  #shardOf(key: string): Map<string, number> {
    let mix = key.length;
    for (let i = Math.max(0, key.length - SAMPLED_CHARACTERS); i < key.length; i++) {
      mix = Math.imul(mix ^ key.charCodeAt(i), 0x9e3779b1);
    }
    // Squaring makes the shards differ in size, so that they do not all come to rehash at the same moment.
    const place = (mix >>> 0) / 2 ** 32;
    return this.#shards[Math.floor((SHARDS * place * (1 + place)) / 2)] as Map<string, number>;
  }
}
