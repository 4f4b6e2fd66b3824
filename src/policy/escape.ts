// Control characters drive a terminal, and the others reorder or break the line that they are in.
const UNSAFE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff]/gu;

/** Writes what a terminal would act on as `\u001b`. Inside a JSON or double-quoted YAML string, it keeps the value. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** JSON on one line that is safe to print. */
export function jsonLine(value: unknown): string {
  return escapeControls(JSON.stringify(value));
}
