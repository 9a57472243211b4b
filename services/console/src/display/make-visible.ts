import { isUtf8 } from 'node:buffer';

/**
 * What moves a cursor, reorders text, or shows as nothing or as a space: controls, bidirectional and other format
 * characters, variation selectors, fillers, odd spaces, private and unpaired code points, and the blank Braille cell.
 */
const INVISIBLE = /(?![\n\t ])[\p{Cc}\p{Cf}\p{Co}\p{Cs}\p{Z}\p{Default_Ignorable_Code_Point}\u2800]/gu;

/** Writes each character that a reader could not see as its code point, such as `<U+202E>`. */
export function makeVisible(text: string): string {
  return text.replace(INVISIBLE, (character) => `<U+${hexOf(character).padStart(4, '0')}>`);
}

/** The same for bytes. In a line that is not UTF-8, each byte outside ASCII is written as `<0xE9>`. */
export function makeBytesVisible(bytes: Buffer): string {
  if (isUtf8(bytes)) return makeVisible(bytes.toString());
  return makeVisible(bytes.toString('latin1').split('\n').map(decodeLine).join('\n'));
}

function decodeLine(latin1: string): string {
  const bytes = Buffer.from(latin1, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : latin1.replace(/\P{ASCII}/gu, (byte) => `<0x${hexOf(byte)}>`);
}

function hexOf(character: string): string {
  return (character.codePointAt(0) ?? 0).toString(16).toUpperCase();
}
