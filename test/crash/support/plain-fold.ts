import type { Entry, JournalRecord } from '../../../packages/disk-cache/src/records/records.js';

/** What docs/format.md says that records do to the entries, with nothing but a Map in the order of use. */
export class PlainFold {
  readonly entries = new Map<string, Entry>();
  readonly openFiles = new Map<number, 'segment' | 'blob'>();

  /** Gives whether the record took effect. */
  apply(record: JournalRecord): boolean {
    const { entries, openFiles } = this;
    const old = 'key' in record ? entries.get(record.key) : undefined;
    const isAt = ({ file, offset }) => (old?.file ?? 0) === file && (old?.offset ?? 0) === offset;
    switch (record.type) {
      case 'put': {
        const { type, expected, ...entry } = record;
        if (!openFiles.has(entry.file)) return false;
        if (expected && !(isAt(expected) && (old?.expiresAt ?? Infinity) === expected.expiresAt)) return false;
        if (openFiles.get(entry.file) === 'blob') openFiles.delete(entry.file);
        return this.#use(entry);
      }
      case 'remove':
        return entries.delete(record.key);
      case 'drop':
        if (record.ifExpiresAt !== undefined && record.ifExpiresAt !== old?.expiresAt) return false;
        return isAt(record) && entries.delete(record.key);
      case 'move':
        if (!old || !isAt(record) || openFiles.get(record.toFile) !== 'segment') return false;
        entries.set(old.key, { ...old, file: record.toFile, offset: record.toOffset });
        return true;
      case 'touch':
        for (const key of record.keys.filter((each) => entries.has(each))) this.#use(entries.get(key) as Entry);
        return true;
      case 'renew':
        return old !== undefined && old.expiresAt > record.at && this.#use({ ...old, expiresAt: record.expiresAt });
      case 'clear':
        entries.clear();
        for (const [file, kind] of openFiles) if (kind === 'segment') openFiles.delete(file);
        return true;
      case 'claim':
        openFiles.set(record.file, record.kind);
        return true;
      case 'retire':
        return openFiles.delete(record.file);
      default:
        throw new Error(`a ${record.type} record is not modelled`);
    }
  }

  #use(entry: Entry) {
    this.entries.delete(entry.key);
    this.entries.set(entry.key, entry);
    return true;
  }
}
