import { open } from 'node:fs/promises';
import { checkLabels } from '../../cache/arguments.js';
import type { WriteOptions } from '../../index.js';
import { messageOf, quote } from '../../platform/errors.js';
import type { Command } from '../command.js';
import { EXIT, Failure, usageError } from '../exit.js';
import { contentsOf, notACache } from '../folder.js';
import type { Options } from '../options.js';
import { parseDuration } from '../quantities.js';
import type { Session } from '../session.js';
import { type Streams, statOf } from '../streams.js';

const READ_SIZE = 2 ** 20;

interface Input {
  readonly stream: Streams['stdin'];
  /** Zero where it is not known. */
  readonly size: number;
}

export const put: Command = {
  name: 'put',
  operands: ['KEY', '[FILE]'],
  options: ['ttl', 'tags', 'metadata', 'create', 'quoted'],
  summary: 'Store a file, or standard input',

  async run(session, operand, file = '-') {
    const key = session.key(operand);
    const labels = labelsOf(session.options);
    const input = file === '-' ? standardInput(session.streams) : await fileInput(file);
    try {
      await session.report({ key, size: await store(session, key, input, labels) });
      return EXIT.done;
    } finally {
      input.stream.destroy();
    }
  },
};

/** Gives the value's size. */
async function store(session: Session, key: string, { stream, size }: Input, labels: WriteOptions): Promise<number> {
  const { directory, options, output, progress } = session;
  const contents = await contentsOf(directory);
  if (contents === 'other' && !options.create) throw await notACache(directory, '(--create starts a cache there.)');

  return session.createOrChange(async (cache) => {
    if (contents !== 'cache') output.warn(`Started a new cache in ${directory}`);
    if (stream.isTTY) {
      progress.stop();
      output.warn('Type the value, and end it with Ctrl-D.');
    }
    let stored = 0;
    async function* measured(): AsyncGenerator<Buffer> {
      for await (const chunk of stream.isTTY ? stream : progress.counting('Stored', stream, size)) {
        stored += chunk.length;
        yield chunk;
      }
    }
    if (await cache.set(key, measured(), labels)) return stored;
    throw new Failure(EXIT.diskFault, `${quote(key)} was not stored.`);
  });
}

function labelsOf({ ttl, tags, metadata }: Options): WriteOptions {
  const labels = {
    ttl: ttl === undefined ? undefined : parseDuration('--ttl', ttl),
    tags: tags?.split(',').flatMap((tag) => tag.trim() || []),
    metadata: metadata === undefined ? undefined : parseMetadata(metadata),
  };
  // Now, so that a refusal comes before a cache is started.
  checkLabels(labels, { ttl: Infinity, metadata: '', tags: '', size: 0 });
  return labels;
}

function parseMetadata(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw usageError(`--metadata takes JSON, such as '{"type":"image/png"}', not ${quote(text)}.`);
  }
}

function standardInput({ stdin }: Streams): Input {
  const stats = statOf(stdin);
  // Node reads a folder on standard input as if it were empty, which would replace the value with nothing.
  if (stats?.isDirectory()) throw usageError('Standard input is a folder. Give a file.');
  return { stream: stdin, size: stats?.isFile() ? stats.size : 0 };
}

async function fileInput(path: string): Promise<Input> {
  const file = await open(path).catch((error: unknown) => {
    throw usageError(`The file to store could not be opened: ${messageOf(error)}. To store text, pipe it in.`);
  });
  const stats = await file.stat();
  if (!stats.isDirectory()) return { stream: file.createReadStream({ highWaterMark: READ_SIZE }), size: stats.size };
  await file.close();
  throw usageError(`${quote(path)} is a folder. Give a file.`);
}
