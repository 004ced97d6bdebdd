import { newProject } from './project.js';

const PROMISE = /\/\/ => ?(.*)$/;
// Defined on the sample's first line, which keeps the line numbers in a stack trace true.
const PRELUDE =
  "const __format = process.getBuiltinModule('util').format;" +
  'const __logAt = (line) => (...values) => console.log("\\0" + JSON.stringify([line, __format(...values)]));';

/**
 * Runs a sample as a program of its own, and rejects unless it exits 0 and each `console.log(x); // => text` printed
 * that text, every time and at least once.
 */
export async function runSample(code, onTestFinished) {
  const lines = code.split('\n');
  const promises = new Map();
  for (const [i, line] of lines.entries()) {
    const promised = PROMISE.exec(line)?.[1].trim();
    if (promised === undefined) continue;
    // The formatter may have broken the call over several lines.
    const start = /^\s*[)\]}]/.test(line)
      ? lines.findLastIndex((text, j) => j <= i && text.includes('console.log('))
      : i;
    if (!lines[start]?.includes('console.log(')) throw new Error(`Line ${i + 1} has // => but no console.log.`);
    lines[start] = lines[start].replace('console.log(', `__logAt(${i + 1})(`);
    promises.set(i + 1, promised);
  }

  const project = newProject({ '../sample.mjs': PRELUDE + lines.join('\n') }, onTestFinished);
  const { stdout } = await project.node(['../sample.mjs']);
  const printed = Array.from(stdout.matchAll(/\0(\[\d+,".*"\])$/gm), (match) => JSON.parse(match[1]));
  for (const [line, promised] of promises) {
    const texts = printed.filter(([at]) => at === line).map(([, text]) => text);
    if (texts.length > 0 && texts.every((text) => text.trim() === promised)) continue;
    throw new Error(`Line ${line} promises ${JSON.stringify(promised)}, but printed ${JSON.stringify(texts)}.`);
  }
}
