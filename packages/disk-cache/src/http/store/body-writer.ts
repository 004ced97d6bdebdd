import type { DiskLruCache, EditorOutputStream } from '../../index.js';
import { ignoreClosed } from './closed.js';
import { bodyKey } from './format.js';

/** Copies a body to disk. Whatever goes wrong, `commit` resolves `false` and nothing else shows. */
export class BodyWriter {
  readonly #editor: EditorOutputStream | undefined;
  readonly #maxSize: number;
  size = 0;

  static async open(disk: DiskLruCache, bodyId: string, tags: string[]): Promise<BodyWriter> {
    const edit = await disk.edit(bodyKey(bodyId), { tags }).catch(ignoreClosed);
    return new BodyWriter(edit?.orUndefined(), disk.maxSize);
  }

  private constructor(editor: EditorOutputStream | undefined, maxSize: number) {
    this.#editor = editor?.on('error', () => {});
    this.#maxSize = maxSize;
  }

  /** Whether every byte so far has been taken. */
  get isWriting(): boolean {
    return this.#editor?.writable === true;
  }

  /** Resolves when the chunk is no longer needed. */
  async write(chunk: Buffer): Promise<void> {
    const editor = this.#editor;
    this.size += chunk.length;
    if (!editor?.writable) return;
    if (this.size > this.#maxSize) return this.abortUnlessCommitted();
    await new Promise((resolve) => editor.write(chunk, resolve));
  }

  async commit(): Promise<boolean> {
    return this.#editor?.writable === true && this.#editor.commit();
  }

  async abortUnlessCommitted(): Promise<void> {
    await this.#editor?.abortUnlessCommitted();
  }
}
