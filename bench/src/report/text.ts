import { printable } from '../errors.js';
import type { Section, Table } from './document.js';

function tableLines({ columns, rows }: Table): string[] {
  const cells = [columns.map(({ heading }) => heading), ...rows];
  const widths = columns.map((_, index) => Math.max(...cells.map((row) => row[index]?.length ?? 0)));
  return cells.map((row) =>
    row
      .map((cell, index) => cell[columns[index]?.align === 'right' ? 'padStart' : 'padEnd'](widths[index] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export function toText(sections: Section[]): string {
  const blocks = sections.map(({ title, table, notes = [] }) => {
    const lines = [...(table ? tableLines(table) : []), ...notes];
    return [title, ...lines.map((line) => `  ${line}`)].map(printable).join('\n');
  });
  return `${blocks.join('\n\n')}\n`;
}
