import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Its programs take arguments and talk to servers, so they have a test of their own. */
export const RECIPES = 'docs/recipes.md';

const NOT_OURS = new Set(['.git', '.tools', 'node_modules', 'dist', 'fixtures']);

/** Every Markdown file of the project, as a path from the root with forward slashes. */
export function markdownFiles(folder = '') {
  return readdirSync(join(ROOT, folder), { withFileTypes: true }).flatMap((item) => {
    if (item.isDirectory()) return NOT_OURS.has(item.name) ? [] : markdownFiles(`${folder}${item.name}/`);
    return item.name.endsWith('.md') ? [folder + item.name] : [];
  });
}
