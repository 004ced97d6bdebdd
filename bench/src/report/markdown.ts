import { printable } from '../errors.js';
import { sectionsOf, type Table } from './document.js';
import type { Report } from './report.js';

function literal(text: string): string {
  return printable(text).replace(/[\\`*_[\]<>|&~$]/g, '\\$&');
}

function tableLines({ columns, rows }: Table): string[] {
  const rule = columns.map(({ align }) => (align === 'right' ? '---:' : '---'));
  return [columns.map(({ heading }) => heading), rule, ...rows].map((cells) => `| ${cells.map(literal).join(' | ')} |`);
}

export function toMarkdown(report: Report): string {
  const blocks = sectionsOf(report).map(({ title, table, notes = [] }) =>
    [
      `### ${literal(title)}`,
      '',
      ...(table ? tableLines(table) : []),
      ...notes.map((note) => `- ${literal(note)}`),
    ].join('\n'),
  );
  return `${blocks.join('\n\n')}\n`;
}
