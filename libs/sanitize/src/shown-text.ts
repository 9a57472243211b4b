import { lastStartingBy } from './range.ts';

/** A text with its entities and backslash escapes resolved, which is where platforms look for references. */
export interface ShownText {
  text: string;
  source: string;
  /** Where the character at this index begins in the source. */
  sourceOf(index: number): number;
}

/** Raw HTML resolves an entity even with no semicolon, and even after a backslash. */
const ENCODED = /\\([!-%'-/:-@[-`{-~])|&#(\d+);?|&#x([\da-f]+);?|&([a-z][a-z\d]*(?=;)|nbsp);?/gi;

const UNKNOWN = '\ufffd';

/** The named entities that can be part of a mention, a reference or a host. The others only separate words. */
const NAMED = new Map(
  Object.entries({
    commat: '@',
    num: '#',
    sol: '/',
    bsol: '\\',
    colon: ':',
    comma: ',',
    period: '.',
    dollar: '$',
    lowbar: '_',
    UnderBar: '_',
    fjlig: 'fj',
    nbsp: ' ',
    Tab: ' ',
    NewLine: ' ',
  }),
);

export function shownTextOf(source: string): ShownText {
  const shifts: { start: number; by: number }[] = [];
  let by = 0;
  const text = source.replace(ENCODED, (written, escaped, decimal, hex, name, index: number) => {
    const code = decimal ? Number(decimal) : Number.parseInt(hex, 16);
    const shown: string = escaped ?? (name ? (NAMED.get(name) ?? UNKNOWN) : characterOf(code));
    by += written.length - shown.length;
    shifts.push({ start: index + written.length - by, by });
    return shown;
  });
  return { text, source, sourceOf: (index) => index + (lastStartingBy(shifts, index)?.by ?? 0) };
}

function characterOf(code: number): string {
  return code <= 0x10ffff ? String.fromCodePoint(code) : UNKNOWN;
}
