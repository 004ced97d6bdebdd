// Keeps users' text from acting on a terminal, or from passing for other text.
import { quote } from '../platform/errors.js';
import { usageError } from './exit.js';

/** Controls, invisible formatting such as a change of direction, line separators, and halves of surrogate pairs. */
const UNSAFE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Cs}]/gu;

export function escapeText(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

/** For a value on a terminal, which keeps its lines and tabs. */
export function escapeDocument(text: string): string {
  return text.replace(/\r(?!\n)|[^\P{Cc}\r\n\t]|\p{Bidi_Control}/gu, escapeCharacter);
}

/** Parses back to the same value, and is safe on a terminal. */
export function toJson(value: unknown): string {
  return escapeText(JSON.stringify(value));
}

/** A plain key as it is, and any other as a JSON string. No two keys are shown alike. */
export function showKey(key: string): string {
  return /^["\s]|\s$|^$/.test(key) || key.search(UNSAFE) !== -1 ? toJson(key) : key;
}

/** The reverse of `showKey`. */
export function parseShownKey(shown: string): string {
  try {
    return shown.startsWith('"') ? (JSON.parse(shown) as string) : shown;
  } catch {
    throw usageError(`With --quoted, a key that starts with " must be a JSON string, and ${quote(shown)} is not.`);
  }
}

function escapeCharacter(character: string): string {
  return character.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
