/** In hex. Most programs never need it, so they are spared loading `node:crypto`. */
export function sha256(data: string | Uint8Array): string {
  return (require('node:crypto') as typeof import('node:crypto')).hash('sha256', data);
}
