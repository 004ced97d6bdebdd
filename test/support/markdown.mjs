import { readFileSync } from 'node:fs';
import GithubSlugger from 'github-slugger';
import MarkdownIt from 'markdown-it';

const parser = new MarkdownIt({ html: true });

/**
 * A Markdown file's code blocks, links and anchors. Lines count from 1, and a block's `section` is the anchor of the
 * heading above it.
 */
export function readMarkdown(path) {
  const page = { blocks: [], links: [], anchors: [] };
  const slugger = new GithubSlugger();
  const tokens = parser.parse(readFileSync(path, 'utf8'), {});
  let line = 1;
  let isInTable = false;
  let section;
  for (const [i, token] of tokens.entries()) {
    if (token.map) line = token.map[0] + 1;
    if (token.type.startsWith('table_')) isInTable = token.type === 'table_open';
    if (token.type === 'fence') page.blocks.push({ language: token.info.trim(), code: token.content, line, section });
    if (token.type === 'heading_open') {
      section = slugger.slug(plainText(tokens[i + 1]));
      page.anchors.push(section);
    }
    for (const part of token.children ?? [token]) {
      const targets = part.type.startsWith('html_')
        ? attributes(part, 'href|src|srcset')
        : [part.attrGet('href') ?? part.attrGet('src') ?? []].flat();
      page.links.push(...targets.map((target) => ({ target, line, isInTable })));
      if (part.type.startsWith('html_')) page.anchors.push(...attributes(part, 'id|name'));
    }
  }
  return page;
}

function plainText({ children }) {
  return children.map(({ type, content }) => (type === 'text' || type === 'code_inline' ? content : '')).join('');
}

function attributes({ content }, names) {
  return Array.from(content.matchAll(new RegExp(`\\s(?:${names})="([^"]*)"`, 'g')), (match) => match[1]);
}
