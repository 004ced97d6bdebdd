import { parseArgs } from 'node:util';
import { checkSettings, findDirectory } from '../cache/settings.js';
import { quote } from '../platform/errors.js';
import type { Command } from './command.js';
import { COMMANDS } from './commands/index.js';
import { usageError } from './exit.js';
import { commandHelp, generalHelp, usageOf, version } from './help.js';
import { COMMON_OPTIONS, OPTIONS, type OptionName, type Options } from './options.js';

export interface Request {
  readonly command: Command;
  readonly directory: string;
  readonly operands: string[];
  readonly options: Options;
}

/** Gives the work to do, or the text that answers `--help` or `--version`. */
export function parseRequest(argv: string[]): Request | string {
  const { options, words } = split(argv);
  if (options.version) return version();
  const wantsHelp = options.help || words[0] === 'help';
  const [name, ...operands] = words[0] === 'help' ? words.slice(1) : words;
  if (name === undefined && wantsHelp) return generalHelp();

  const command = COMMANDS.find((candidate) => candidate.name === name);
  if (!command) {
    const problem = name === undefined ? 'Give a command' : `${quote(name)} is not a command. Give one`;
    throw usageError(`${problem}: ${COMMANDS.map((known) => known.name).join(', ')}. See larder --help.`);
  }
  if (wantsHelp) return commandHelp(command);

  for (const option of Object.keys(options) as OptionName[]) {
    if (COMMON_OPTIONS.includes(option) || command.options.includes(option)) continue;
    throw usageError(`${name} does not take --${option}. See larder ${name} --help.`);
  }
  const directory = options.name === undefined ? folder(command, operands.shift()) : folderOfApplication(options.name);
  checkOperands(command, operands);
  return { command, directory, operands, options };
}

function split(argv: string[]): { options: Options; words: string[] } {
  const known = Object.entries(OPTIONS).map(([name, { short, value }]) => {
    return [name, { type: value ? 'string' : 'boolean', ...(short && { short }) }] as const;
  });
  // Not strict: Node's own refusals say little about what to change, and let a repeated option pass.
  const parsed = parseArgs({ args: argv, options: Object.fromEntries(known), strict: false, tokens: true });
  const options: Record<string, string | true> = {};
  for (const token of parsed.tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(OPTIONS, name)) {
      throw usageError(
        `${quote(rawName)} is not an option. See larder --help, or put -- before a key that starts with -.`,
      );
    }
    const placeholder = OPTIONS[name as OptionName].value;
    if (name in options) throw usageError(`Give --${name} only once.`);
    if (!placeholder && value !== undefined) throw usageError(`--${name} takes no value.`);
    // An empty value is mostly an unset shell variable, and as a prefix it would select everything.
    // It is also the name of a ValueCache's default namespace, which selects no more than any other.
    const isMissing = name === 'namespace' ? value === undefined : !value;
    if (placeholder && (isMissing || (!inlineValue && /^-./.test(value ?? '')))) {
      throw usageError(`--${name} needs a value: --${name}=${placeholder}.`);
    }
    options[name] = value ?? true;
  }
  return { options, words: parsed.positionals };
}

function folder(command: Command, path: string | undefined): string {
  if (!path) throw usageError(`Give the cache's folder: ${usageOf(command)}`);
  return findDirectory({ directory: path });
}

function folderOfApplication(name: string): string {
  checkSettings({ name }, true);
  return findDirectory({ name });
}

function checkOperands(command: Command, given: string[]): void {
  const missing = command.operands[given.length];
  if (missing !== undefined && !missing.startsWith('[')) throw usageError(`${missing} is missing: ${usageOf(command)}`);
  const extra = given[command.operands.length];
  if (extra !== undefined && !command.operands.at(-1)?.endsWith('...')) {
    throw usageError(`${quote(extra)} is one word too many; put a value with spaces in quotes: ${usageOf(command)}`);
  }
}
