import { headOf } from '@rouse/core';

const MAX_QUOTED_LENGTH = 200;

/** A quotation that `quote` made, or the start of one that was cut. */
const QUOTATION = /"((?:[^"\\]|\\.)*)"?/g;

/** Outside text, such as a path, for a reason: on one line, and with nothing that a terminal acts on. */
export function quote(text: string): string {
  const shown = text.length > MAX_QUOTED_LENGTH ? `${headOf(text, MAX_QUOTED_LENGTH)}…` : text;
  return JSON.stringify(shown).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, escapeCharacter);
}

/** A reason as Markdown. Its quotations become code, so that they mention nobody and load nothing. */
export function reasonAsMarkdown(reason: string): string {
  return reason.replace(QUOTATION, (_quotation, text: string) => {
    const code = text.replaceAll('`', escapeCharacter) || ' ';
    return `\`${code}\``;
  });
}

function escapeCharacter(character: string): string {
  return `\\u{${character.codePointAt(0)?.toString(16)}}`;
}
