import type { Command } from '../command.js';
import { toJson } from '../escaping.js';
import { EXIT } from '../exit.js';
import { diskOf, requireCache } from '../folder.js';
import { readJournal, warnOfDamage } from '../journal-reader.js';
import { recordData, recordText } from '../record-text.js';

export const journal: Command = {
  name: 'journal',
  operands: [],
  options: [],
  summary: "Print the journal's records, oldest first",

  async run({ directory, options, output }) {
    await requireCache(directory);
    let heading: string | undefined;
    for (const slice of readJournal(diskOf(directory), output)) {
      const { file, records } = slice;
      if (file !== heading && !options.json) await output.line(`# ${file}`);
      heading = file;
      for (const { record, writer } of records) {
        await output.line(
          options.json ? toJson({ source: file, ...recordData(record, writer) }) : recordText(record, writer),
        );
      }
      if (output.isClosed) break;
      warnOfDamage(slice, output);
    }
    return EXIT.done;
  },
};
