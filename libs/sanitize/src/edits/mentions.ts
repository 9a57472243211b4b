import { breakAt, type Edit } from '../edit.ts';
import { asCode, type Layout } from '../layout.ts';
import { rangeAt } from '../range.ts';
import type { Audience } from '../rules.ts';
import type { ShownText } from '../shown-text.ts';

/** A name may also follow an invisible character or a tag, which a platform may remove. */
const AT_NAME = /@(?!\u200b)(?=(\.?\w[\w./-]*)|[<\p{Cf}])/gu;
/** The name goes on behind a tag. */
const CONTINUED = /^(?:<[^<>]*>)+[\w-]/;

/** Bots that have ordinary accounts, and take a mention as a command. */
const BOT =
  /[-_]bot$|robot$|^(?:bors|claude|coderabbitai|codex|copilot|cursor|dependabot|elasticmachine|mergify|mergifyio|renovate|rustbot|gitlabduo)$/;

/** A mention of anybody else becomes code. No escape stops one, since platforms look for it after rendering. */
export function* mentionEdits(shown: ShownText, layout: Layout, audience: Audience): Generator<Edit> {
  const text = shown.source;
  const people = audience.participants.map((name) => name.toLowerCase()).filter((name) => !BOT.test(name));
  const allowed = new Set([...people, ...audience.mentions.map((name) => name.toLowerCase())]);

  for (const { 1: word = '', index } of shown.text.matchAll(AT_NAME)) {
    const start = shown.sourceOf(index);
    const isSpared = rangeAt(layout.code, start) ?? rangeAt(layout.urls, start);
    if (isSpared || isInAddress(shown.text, index, word)) continue;

    // Full stops and slashes at its end belong to the sentence.
    const name = /^.*[^./]/.exec(word)?.[0] ?? '';
    const end = shown.sourceOf(index + 1 + name.length);
    const isPlain = name !== '' && text.slice(start, end).replaceAll('\\', '') === `@${name}`;
    if (isPlain && allowed.has(name.toLowerCase()) && !CONTINUED.test(text.slice(end, end + 1000))) continue;

    const code = isPlain ? asCode(text, { start, end }, layout, 'mention') : undefined;
    yield code ?? breakAt(shown.sourceOf(index + 1), 'mention');
  }
}

/** As in `me@example.com` or `lodash@4`. */
function isInAddress(text: string, index: number, word: string): boolean {
  if (!/[\p{Script=Latin}\d]/u.test(text.charAt(index - 1))) return false;
  const before = text.slice(Math.max(0, index - 100), index);
  // An address or a reference becomes a link, and the text after that begins with the `@`.
  // An entity needs no semicolon in raw HTML.
  if (/(?:@[\w.-]+|#\d+|&\w+)$/.test(before)) return false;
  return /[a-z\d]$/i.test(before) || /\.[a-z]{2}/i.test(word);
}
