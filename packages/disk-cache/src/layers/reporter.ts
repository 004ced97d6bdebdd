import type { LarderError } from '../index.js';

/** Passes faults to `onError`, which may throw or reject. Without one, each code gives one process warning. */
export function createReporter<Details extends unknown[]>(
  onError: ((error: LarderError, ...details: Details) => void) | undefined,
): (error: LarderError, ...details: Details) => void {
  const warned = new Set<string>();
  const warn = ({ code, message }: LarderError): void => {
    if (warned.has(code)) return;
    warned.add(code);
    process.emitWarning(message, { type: 'LarderWarning', code });
  };
  if (!onError) return (error, ..._details) => warn(error);
  return (error, ...details) => {
    new Promise((resolve) => resolve(onError(error, ...details))).catch(() => warn(error));
  };
}
