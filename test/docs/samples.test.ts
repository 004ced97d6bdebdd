import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readMarkdown } from '../support/markdown.mjs';
import { markdownFiles, RECIPES, ROOT } from './pages.js';
import { runSample } from './run-sample.js';

const samples = markdownFiles()
  .filter((page) => page !== RECIPES)
  .flatMap((page) =>
    readMarkdown(join(ROOT, page))
      .blocks.filter(({ language }) => ['js', 'javascript', 'mjs'].includes(language))
      .map(({ line, code }) => [`${page}:${line}`, code]),
  );

test('the manual has samples', () => {
  expect(samples.length).toBeGreaterThan(0);
});

// Each has a process and a folder of its own, so their waits can overlap.
test.concurrent.for(samples)('the sample at %s runs, and prints what it promises', ([, code], { onTestFinished }) =>
  runSample(code, onTestFinished),
);

describe('a sample fails', () => {
  test.concurrent.for([
    ['if it throws', 'throw new Error("broken");', 'broken'],
    ['if another line prints the text', 'console.log(2);\nconsole.log(1); // => 2', 'Line 2 promises "2"'],
    ['if the line is never reached', 'if (false) console.log(1); // => 1', 'printed []'],
    ['if a promise cannot be checked', '1 + 1; // => 2', 'no console.log'],
  ])('%s', ([, code, message], { expect, onTestFinished }) =>
    expect(runSample(code, onTestFinished)).rejects.toThrow(message),
  );
});
