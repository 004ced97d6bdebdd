import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { StringDecoder } from 'node:string_decoder';
import type { SnapshotInputStream } from '../../index.js';
import { LarderError, messageOf, quote } from '../../platform/errors.js';
import type { Command } from '../command.js';
import { escapeDocument, toJson } from '../escaping.js';
import { EXIT, Failure, usageError } from '../exit.js';
import type { Output } from '../output.js';
import type { Session } from '../session.js';
import { statOf } from '../streams.js';

export const get: Command = {
  name: 'get',
  operands: ['KEY'],
  options: ['output', 'quoted'],
  summary: 'Write a value to standard output',

  run(session, operand) {
    const key = session.key(operand);
    return session.look(async (cache) => {
      const value = (await cache.get(key)).orUndefined();
      if (!value) {
        if (session.isValueDamaged || session.hasFaults) return EXIT.damaged;
        throw new Failure(EXIT.noSuchKey, `There is no entry ${quote(key)}.`);
      }
      try {
        await deliver(session, key, value);
        return EXIT.done;
      } catch (error) {
        // The cache has reported it already.
        if (!(error instanceof LarderError)) throw error;
        session.output.warn('What was written is only the start of the value.');
        return error.code === 'ERR_DAMAGED' ? EXIT.damaged : EXIT.diskFault;
      } finally {
        await value.close();
      }
    });
  },
};

async function deliver(session: Session, key: string, value: SnapshotInputStream): Promise<void> {
  const { options, streams, output, progress } = session;
  const file = options.output === '-' ? undefined : options.output;
  const summary = { key, size: value.length, metadata: value.metadata ?? null };
  // Otherwise the value, or a pager that shows it, may have the terminal.
  const goesToFile = file !== undefined || statOf(streams.stdout)?.isFile();
  if (!goesToFile) progress.stop();
  const chunks = goesToFile ? progress.counting('Copied', value, value.length) : value;

  if (file !== undefined) {
    await save(chunks, file);
    await session.report(summary);
  } else if (options.json) {
    await output.write(`${toJson(summary).slice(0, -1)},"base64":"`);
    await print(asBase64(chunks), output);
    await output.write('"}\n');
  } else {
    await print(streams.stdout.isTTY ? asTerminalText(chunks) : chunks, output);
  }
}

async function save(chunks: AsyncIterable<Buffer>, path: string): Promise<void> {
  try {
    await pipeline(chunks, createWriteStream(path));
  } catch (error) {
    if (error instanceof LarderError) throw error;
    throw new Failure(EXIT.diskFault, `The output file could not be written: ${messageOf(error)}`);
  }
}

async function print(chunks: AsyncIterable<string | Buffer>, output: Output): Promise<void> {
  for await (const chunk of chunks) {
    await output.write(chunk);
    if (output.isClosed) return;
  }
}

async function* asBase64(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const encoder = new StringDecoder('base64');
  for await (const chunk of chunks) yield encoder.write(chunk);
  yield encoder.end();
}

async function* asTerminalText(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const decoder = new StringDecoder('utf8');
  let last = '\n';
  for await (const chunk of chunks) {
    if (chunk.includes(0)) throw usageError('The value is binary. Send it to a file or a pipe, or use --output FILE.');
    const text = escapeDocument(decoder.write(chunk));
    last = text.at(-1) ?? last;
    yield text;
  }
  const rest = decoder.end();
  if (rest !== '' || last !== '\n') yield `${rest}\n`;
}
