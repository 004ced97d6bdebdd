import { LarderError, messageOf } from '../platform/errors.js';
import { parseRequest } from './arguments.js';
import { EXIT, type ExitCode, Failure } from './exit.js';
import { Output } from './output.js';
import { Progress } from './progress.js';
import { Session } from './session.js';
import type { Streams } from './streams.js';

/** Runs the command, and gives its exit code. */
export async function run(argv: string[], streams: Streams): Promise<ExitCode> {
  const output = new Output(streams);
  try {
    const code = await dispatch(argv, streams, output);
    await output.flush();
    return code;
  } catch (error) {
    output.warn(messageOf(error));
    return exitCodeOf(error);
  }
}

async function dispatch(argv: string[], streams: Streams, output: Output): Promise<ExitCode> {
  const request = parseRequest(argv);
  if (typeof request === 'string') {
    await output.line(request);
    return EXIT.done;
  }
  const { command, directory, operands, options } = request;
  const progress = new Progress(streams.stderr, options);
  output.beforeWrite = () => progress.erase();
  const session = new Session(directory, options, streams, output, progress);
  try {
    const code = await command.run(session, ...operands);
    return session.hasFaults ? EXIT.diskFault : code;
  } finally {
    progress.stop();
  }
}

function exitCodeOf(error: unknown): ExitCode {
  if (error instanceof Failure) return error.exitCode;
  if (!(error instanceof LarderError)) return EXIT.diskFault;
  if (error.code === 'ERR_INVALID_KEY' || error.code === 'ERR_INVALID_ARGUMENT') return EXIT.usage;
  if (error.code === 'ERR_NEWER_FORMAT') return EXIT.notACache;
  return error.code === 'ERR_DAMAGED' ? EXIT.damaged : EXIT.diskFault;
}
