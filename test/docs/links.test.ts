import { writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { readMarkdown } from '../support/markdown.mjs';
import { temporaryFolder } from '../support/temporary-folder.js';
import { brokenLinks } from './links.js';
import { markdownFiles, ROOT } from './pages.js';

test.each(markdownFiles())('the links and anchors of %s resolve', (page) => {
  expect(brokenLinks(ROOT, page)).toEqual([]);
});

test("the README's table lists every page in docs/", () => {
  const { links } = readMarkdown(join(ROOT, 'README.md'));
  const listed = links.filter(({ isInTable }) => isInTable).map(({ target }) => posix.normalize(target));
  expect(markdownFiles('docs/').filter((page) => !listed.includes(page))).toEqual([]);
});

test('a missing file, image or anchor is found', () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'b.md'), '# The `get()` call\n\n# Twice\n\n# Twice\n');
  const good = '[1](b.md#the-get-call) [2](/b.md#twice-1) [3](#top) [4](https://example.com/x) `[5](code.md)`';
  const bad = '[1](c.md) [2](b.md#get) [3](#bottom) ![4](chart.svg) <img src="chart.png"> [6](B.md)';
  writeFileSync(join(folder, 'a.md'), `# Top\n\n${good}\n\n${bad}\n`);
  expect(brokenLinks(folder, 'a.md')).toEqual(
    ['c.md', 'b.md#get', '#bottom', 'chart.svg', 'chart.png', 'B.md'].map((target) => `5: ${target}`),
  );
});
