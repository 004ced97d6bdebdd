import { printable } from '../errors.js';
import type { Section, Table } from './document.js';

export function literal(text: string): string {
  return printable(text).replace(/[\\`*_[\]<>|&~$]/g, '\\$&');
}

export function tableLines({ columns, rows }: Table): string[] {
  const rule = columns.map(({ align }) => (align === 'right' ? '---:' : '---'));
  return [columns.map(({ heading }) => heading), rule, ...rows].map((cells) => `| ${cells.map(literal).join(' | ')} |`);
}

export function toMarkdown(sections: Section[]): string {
  const blocks = sections.map(({ title, table, notes = [] }) =>
    [
      `### ${literal(title)}`,
      '',
      ...(table ? tableLines(table) : []),
      ...(table && notes.length > 0 ? [''] : []),
      ...notes.map((note) => `- ${literal(note)}`),
    ].join('\n'),
  );
  return `${blocks.join('\n\n')}\n`;
}
