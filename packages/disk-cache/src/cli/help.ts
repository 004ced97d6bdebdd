import type { Command } from './command.js';
import { COMMANDS } from './commands/index.js';
import { columns } from './format.js';
import { COMMON_OPTIONS, OPTIONS, type OptionName } from './options.js';

export function version(): string {
  return (require('../../package.json') as { version: string }).version;
}

export function usageOf(command: Command): string {
  return `larder ${synopsis(command)} [options]`;
}

export function generalHelp(): string {
  return `Look into a Larder disk cache, or change it. Safe while applications use the cache.

Usage: larder COMMAND FOLDER [options]

Commands (stats, ls, info, get, journal and a plain verify change nothing):
${indented(COMMANDS.map((command) => [synopsis(command), command.summary]))}

Options of every command (larder COMMAND --help shows the rest):
${optionList(COMMON_OPTIONS)}

Exit codes: 0 done, 1 no such key, 2 wrong usage, 3 not a cache, 4 damage found, 5 disk fault.`;
}

export function commandHelp(command: Command): string {
  return `Usage: ${usageOf(command)}

${command.summary}.

Options:
${optionList([...command.options, ...COMMON_OPTIONS])}`;
}

function synopsis({ name, operands }: Command): string {
  return [name, 'FOLDER', ...operands].join(' ');
}

function optionList(names: readonly OptionName[]): string {
  return indented(
    names.map((name) => {
      const { short, value, help } = OPTIONS[name];
      return [`${short ? `-${short},` : '   '} --${name} ${value ?? ''}`.trimEnd(), help];
    }),
  );
}

function indented(rows: [string, string][]): string {
  return columns(rows).replace(/^/gm, '  ');
}
