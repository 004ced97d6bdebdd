import { describe } from '../platform/errors.js';

/** How cacheable-request, the cache of got, names a response: its method and URL, after Keyv's prefix. */
const HTTP_KEY = /(?:^|:)[A-Z]+:https?:\/\//;

/** What an adapter can tell of those who use it. Keyv does not say, so it is told from what each does. */
export class Hosts {
  #namespace: string | undefined;
  #keyv5Count = 0;
  #keyv6Count = 0;
  #hasNewListener = false;
  #hasWarned = false;
  #servesHttp = false;

  get namespace(): string | undefined {
    return this.#namespace;
  }

  get isKeyv6(): boolean {
    return this.#keyv6Count > 0;
  }

  /** On any `error` event, cacheable-request fails all requests under way, where a miss is the right result. */
  get failsOnErrorEvent(): boolean {
    return this.#servesHttp;
  }

  noteKeyv6(): void {
    this.#keyv6Count++;
  }

  /** A new Keyv 5 listens for errors and at once sets its namespace. A Keyv that is renamed does only the second. */
  noteListener(): void {
    this.#hasNewListener = true;
    Promise.resolve().then(() => {
      this.#hasNewListener = false;
    });
  }

  noteRead(key: string): void {
    this.#servesHttp ||= typeof key === 'string' && HTTP_KEY.test(key);
  }

  /** Keyv's `clear` names no namespace, so two Keyvs on one adapter cannot be kept apart. */
  setNamespace(namespace: string | undefined): void {
    if (this.#hasNewListener) this.#keyv5Count++;
    this.#hasNewListener = false;
    const isShared = Math.max(this.#keyv5Count, this.#keyv6Count) > 1;
    if (isShared && namespace !== this.#namespace && !this.#hasWarned) {
      this.#hasWarned = true;
      const names = `${describe(this.#namespace)} and ${describe(namespace)}`;
      process.emitWarning(
        `One KeyvLarder serves the namespaces ${names}, so clear() on either empties both. Give each Keyv a KeyvLarder of its own; they can share a directory.`,
        { type: 'LarderWarning', code: 'LARDER_SHARED_ADAPTER' },
      );
    }
    this.#namespace = namespace;
  }
}
