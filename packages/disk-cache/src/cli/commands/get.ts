import { createWriteStream } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { StringDecoder } from 'node:string_decoder';
import type { DiskLruCache } from '../../index.js';
import { LarderError, messageOf } from '../../platform/errors.js';
import type { Command } from '../command.js';
import { type CodecName, checkCodec, decode, decodeAs, showValue, toJsonValue } from '../decoding.js';
import { escapeDocument, toJson } from '../escaping.js';
import { EXIT, type ExitCode, Failure, usageError } from '../exit.js';
import { noSuchKey } from '../hints.js';
import type { Namespace } from '../namespace.js';
import type { Output } from '../output.js';
import type { Session } from '../session.js';
import { statOf } from '../streams.js';

/** A value on its way out. */
interface Delivery {
  readonly summary: { key: string; size: number; metadata: unknown };
  readonly chunks: AsyncIterable<Buffer>;
}

export const get: Command = {
  name: 'get',
  operands: ['KEY'],
  options: ['namespace', 'codec', 'output', 'quoted'],
  summary: 'Write a value to standard output',

  run(session, operand) {
    const key = session.key(operand);
    const codec = checkCodec(session.options.codec);
    if (codec && session.options.namespace === undefined) throw usageError('--codec needs --namespace.');
    return session.look(async (cache) => {
      const namespace = session.namespaceIn(cache);
      const code = await (namespace ? getDecoded(session, namespace, key, codec) : getBytes(session, cache, key));
      if (code !== EXIT.noSuchKey) return code;
      if (session.isValueDamaged || session.hasFaults) return EXIT.damaged;
      throw await noSuchKey(session, cache, key);
    });
  },
};

async function getBytes(session: Session, cache: DiskLruCache, key: string): Promise<ExitCode> {
  const value = (await cache.get(key)).orUndefined();
  if (!value) return EXIT.noSuchKey;
  try {
    await deliver(session, { summary: { key, size: value.length, metadata: value.metadata ?? null }, chunks: value });
    return EXIT.done;
  } catch (error) {
    // The cache has reported it already.
    if (!(error instanceof LarderError)) throw error;
    session.output.warn('What was written is only the start of the value.');
    return error.code === 'ERR_DAMAGED' ? EXIT.damaged : EXIT.diskFault;
  } finally {
    await value.close();
  }
}

async function getDecoded(session: Session, namespace: Namespace, key: string, codec?: CodecName): Promise<ExitCode> {
  const entry = await namespace.find(key);
  const stored = entry && (await namespace.read(entry.key));
  if (!entry || !stored) return EXIT.noSuchKey;
  const value = codec ? decodeAs(codec, stored) : await decode(stored, namespace);
  const summary = { key: entry.key, size: entry.size, metadata: null };
  const { options, streams, output, progress } = session;

  if (Buffer.isBuffer(value)) {
    await deliver(session, { summary, chunks: Readable.from([value]) });
  } else if (options.json && outputFile(session) === undefined) {
    await session.report({ ...summary, value: toJsonValue(value) });
  } else {
    const text = typeof value === 'string' ? value : `${showValue(value)}\n`;
    if (streams.stdout.isTTY && outputFile(session) === undefined) {
      progress.stop();
      await output.line(escapeDocument(text).replace(/\n$/, ''));
    } else {
      await deliver(session, { summary, chunks: Readable.from([Buffer.from(text)]) });
    }
  }
  return EXIT.done;
}

function outputFile({ options }: Session): string | undefined {
  return options.output === '-' ? undefined : options.output;
}

async function deliver(session: Session, { summary, chunks: source }: Delivery): Promise<void> {
  const { options, streams, output, progress } = session;
  const file = outputFile(session);
  // Otherwise the value, or a pager that shows it, may have the terminal.
  const goesToFile = file !== undefined || statOf(streams.stdout)?.isFile();
  if (!goesToFile) progress.stop();
  const chunks = goesToFile ? progress.counting('Copied', source, summary.size) : source;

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
