import { printable } from '../errors.js';

export const WIDTH = 900;
export const MARGIN = 20;

/** A part of a chart, under a heading of its own. */
export interface Figure {
  title: string;
  subtitle: string;
  draw(top: number): Drawing;
}

export interface Drawing {
  elements: string[];
  bottom: number;
}

// The chart brings its own background, so it stays legible on a page whose theme is not the system's.
const STYLE = `
text{font:12px -apple-system,"Segoe UI",Helvetica,Arial,sans-serif;fill:#1f2328}
.card{fill:#fff;stroke:#d1d9e0}.rule{stroke:#d1d9e0}.range{stroke:#1f2328}
.title{font-size:17px}.title,.strong{font-weight:600}.quiet{fill:#59636e}
.middle{text-anchor:middle}.end{text-anchor:end}
.own{fill:#0969da}.peer{fill:#9aa4b0}.floor{fill:none;stroke:#818b98}
polyline{fill:none;stroke-width:2}.own-line{stroke:#0969da}.peer-line{stroke:#9aa4b0}
@media (prefers-color-scheme:dark){
text{fill:#f0f6fc}.card{fill:#0d1117;stroke:#3d444d}.rule{stroke:#3d444d}.range{stroke:#f0f6fc}
.quiet{fill:#9198a1}.own{fill:#4493f8}.peer{fill:#656c76}.own-line{stroke:#4493f8}.peer-line{stroke:#656c76}
}`;

function escaped(text: string): string {
  // XML has no way to write the last two characters.
  return printable(text)
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[\uFFFE\uFFFF]/g, '\uFFFD');
}

export function text(x: number, y: number, content: string, style = ''): string {
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}"${style && ` class="${style}"`}>${escaped(content)}</text>`;
}

export function rule(y: number, left = MARGIN, right = WIDTH - MARGIN): string {
  return `<path class="rule" d="M${left} ${Math.round(y) + 0.5}H${right}"/>`;
}

/** The figures one below another, on one card. */
export function toSvg(figures: Figure[], footnote: string): string {
  const elements: string[] = [];
  let top = 0;
  for (const { title, subtitle, draw } of figures) {
    const drawing = draw(top + 64);
    elements.push(
      text(MARGIN, top + 32, title, 'title'),
      text(MARGIN, top + 52, subtitle, 'quiet'),
      ...drawing.elements,
    );
    top = drawing.bottom;
  }
  const height = top + 30;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" role="img" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}">`,
    `<title>${escaped(figures.map(({ title }) => title).join('. '))}</title>`,
    `<style>${STYLE}</style>`,
    `<rect class="card" x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="6"/>`,
    ...elements,
    text(MARGIN, top + 14, footnote, 'quiet'),
    '</svg>\n',
  ].join('\n');
}
