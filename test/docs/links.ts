import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { readMarkdown } from '../support/markdown.mjs';

/** The relative links of a page that lead nowhere, each as `line: target`. A leading slash means `root`. */
export function brokenLinks(root, page) {
  const file = join(root, page);
  return readMarkdown(file)
    .links.filter(({ target }) => !/^([a-z][a-z\d+.-]*:|\/\/)/i.test(target) && !resolves(root, file, target))
    .map(({ line, target }) => `${line}: ${target}`);
}

function resolves(root, file, target) {
  const [path, anchor] = target.split('#').map(decodeURIComponent);
  const destination = path === '' ? file : join(path.startsWith('/') ? root : dirname(file), path);
  if (relative(root, destination).startsWith('..') || !existsSync(destination)) return false;
  // A disk that ignores case finds what a web server would not.
  if (!readdirSync(dirname(destination)).includes(basename(destination))) return false;
  return !anchor || !destination.endsWith('.md') || readMarkdown(destination).anchors.includes(anchor);
}
