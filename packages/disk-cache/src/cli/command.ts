import type { ExitCode } from './exit.js';
import type { OptionName } from './options.js';
import type { Session } from './session.js';

export interface Command {
  readonly name: string;
  /** What follows the folder, as the help shows it: `KEY`, an optional `[FILE]`, or one or more `KEY...`. */
  readonly operands: readonly string[];
  readonly options: readonly OptionName[];
  readonly summary: string;
  run(session: Session, ...operands: string[]): Promise<ExitCode>;
}
