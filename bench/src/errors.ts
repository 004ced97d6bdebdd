/** A mistake in the command line or in a file that it names. The message says what to change. */
export class UsageError extends Error {
  readonly code = 'ERR_BENCH_USAGE';
}

/** The measurement cannot be made on this system, which is nobody's fault. */
export class UnsupportedError extends Error {
  readonly code = 'ERR_BENCH_UNSUPPORTED';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Outside text on one line, with nothing in it that a terminal would act on. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (character) => `\\u{${character.charCodeAt(0).toString(16)}}`);
}
