import { UsageError } from '../errors.js';

const LONGEST_LINE = 16_384;

export interface Line {
  /** From 1, counting blank lines too. */
  number: number;
  text: string;
}

export function badLine({ number, text }: Line, fault: string): UsageError {
  return new UsageError(`line ${number} (${text.length > 60 ? `${text.slice(0, 60)}...` : text}) ${fault}`);
}

/** Without the blank lines, a spreadsheet's empty rows and the fences of pasted Markdown. */
export function linesOf(text: string): Line[] {
  const lines: Line[] = [];
  text.split(/\r\n|\r|\n/).forEach((raw, index) => {
    // Files that were joined have a byte-order mark each.
    const line = { number: index + 1, text: raw.replace(/^\uFEFF/, '') };
    if (raw.includes('\0')) throw badLine(line, 'is not text. Give one key a line');
    if (raw.length > LONGEST_LINE) throw badLine(line, `is over ${LONGEST_LINE} characters long. Give one key a line`);
    if (/[^\s,;"]/.test(raw) && !/^```\w*$/.test(line.text)) lines.push(line);
  });
  return lines;
}

/** The first that most lines at the top have, else a tab if any has one, else a comma. */
export function separatorOf(lines: Line[]): string {
  const top = lines.slice(0, 100).map(({ text }) => text.replace(/"[^"]*"/g, '""'));
  const common = ['\t', ';', ','].find((mark) => top.filter((text) => text.includes(mark)).length > top.length / 2);
  return common ?? (top.some((text) => text.trim().includes('\t')) ? '\t' : ',');
}

/** Trimmed and unquoted, without the empty ones at the end. */
export function fieldsOf(line: Line, separator: string): string[] {
  const fields: string[] = [];
  let unclosed: string | undefined;
  for (const piece of line.text.split(separator)) {
    const raw = unclosed === undefined ? piece : unclosed + separator + piece;
    const field = raw.trim();
    const isQuoted = field.startsWith('"');
    unclosed = isQuoted && !/^"(?:[^"]|"")*"$/.test(field) ? raw : undefined;
    if (unclosed === undefined) fields.push(isQuoted ? field.slice(1, -1).replaceAll('""', '"') : field);
  }
  if (unclosed !== undefined) throw badLine(line, 'has a quoted field that does not end at a closing quote');
  while (fields.at(-1) === '') fields.pop();
  return fields;
}
