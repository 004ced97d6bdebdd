export const KiB = 2 ** 10;
export const MiB = 2 ** 20;
export const GiB = 2 ** 30;

const MULTIPLES: Record<string, number> = {
  '': 1,
  b: 1,
  k: KiB,
  kib: KiB,
  kb: 1e3,
  m: MiB,
  mib: MiB,
  mb: 1e6,
  g: GiB,
  gib: GiB,
  gb: 1e9,
};

/** Reads `512`, `16k`, `1.5 MiB` or `2MB` as bytes. Only a number with a unit may have a fraction. */
export function parseSize(text: string): number | undefined {
  const [, number, unit = ''] = /^(\d+(?:\.\d+)?)\s*([kmg]i?b|[kmgb])?$/.exec(text.trim().toLowerCase()) ?? [];
  const multiple = MULTIPLES[unit];
  if (number === undefined || multiple === undefined) return undefined;
  const bytes = multiple === 1 ? Number(number) : Math.round(Number(number) * multiple);
  return Number.isSafeInteger(bytes) ? bytes : undefined;
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

/** Three significant digits, which is as many as a benchmark can stand behind. */
export function formatNumber(number: number): string {
  return number.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

export function formatSize(bytes: number): string {
  if (bytes >= GiB) return `${formatNumber(bytes / GiB)} GiB`;
  if (bytes >= MiB) return `${formatNumber(bytes / MiB)} MiB`;
  if (bytes >= KiB) return `${formatNumber(bytes / KiB)} KiB`;
  return `${Math.round(bytes)} B`;
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds >= 1000) return `${formatNumber(milliseconds / 1000)} s`;
  if (milliseconds >= 1) return `${formatNumber(milliseconds)} ms`;
  return `${formatNumber(Math.round(milliseconds * 1e4) / 10)} µs`;
}
