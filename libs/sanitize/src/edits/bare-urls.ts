import { breakAt, type Edit } from '../edit.ts';
import { mayLinkTo } from '../hosts.ts';
import { asCode, type Layout } from '../layout.ts';
import { type Range, rangeAt } from '../range.ts';
import type { Rules } from '../rules.ts';
import type { ShownText } from '../shown-text.ts';
import { linkHostsOf } from './links.ts';

/** How something that a platform may link begins. */
interface Form {
  /** Matches what comes before the host. */
  pattern: RegExp;
  /** What makes it a whole URL. */
  implied: string;
  /** Matches up to where a break keeps it from being recognised. */
  breakAfter: RegExp;
}

const WITH_SCHEME: Form = {
  pattern: /(?<![a-z])[a-z][a-z\d]{0,31}:\/\/+(?=[^\s/])/gi,
  implied: '',
  breakAfter: /^[^:]*/,
};

const WITHOUT_SCHEME: Form[] = [
  { pattern: /(?<![:/\w])\/\/(?=[^\s/.]+\.)/g, implied: 'https:', breakAfter: /^\// },
  { pattern: /(?<![a-z\d]|:\/\/)(?=www\.\S)/gi, implied: 'https://', breakAfter: /^www/i },
  // Chats also link `example.com/path`.
  {
    pattern: /(?<![\w.@/\u200b-])(?!www\.)(?=[a-z\d][a-z\d.-]{0,250}\.[a-z]{2,24}(?:\/|\?\w))/gi,
    implied: 'https://',
    breakAfter: /^[a-z\d.-]*\./i,
  },
];

const MAX_HOST_LENGTH = 255;

/** Punctuation after a URL is not part of it. */
const TRAILING = '.,:;!?*_~\'")]>';

/** A URL that may not be a link becomes code, or else is broken where a renderer would recognise it. */
export function* bareUrlEdits(shown: ShownText, layout: Layout, rules: Rules): Generator<Edit> {
  const text = shown.source;
  const hosts = linkHostsOf(rules);

  for (const { pattern, implied, breakAfter } of hosts ? [WITH_SCHEME, ...WITHOUT_SCHEME] : [WITH_SCHEME]) {
    for (const { 0: beforeHost, index } of shown.text.matchAll(pattern)) {
      const start = shown.sourceOf(index);
      if (isSpared(text, start, layout)) continue;
      const origin = originAt(text, start, shown.sourceOf(index + beforeHost.length));
      if (origin !== undefined && mayLinkTo(implied + origin, hosts)) continue;

      const code = rangeAt(layout.prose, start) && asCode(text, wordAt(text, start), layout, 'link');
      const unbroken = breakAfter.exec(shown.text.slice(index))?.[0] ?? '';
      yield code ?? breakAt(shown.sourceOf(index + unbroken.length), 'link');
    }
  }
}

/** The URL up to the end of its host, as it is written. Undefined if that is too long for a host. */
function originAt(text: string, start: number, hostStart: number): string | undefined {
  const [host = ''] = text.slice(hostStart, hostStart + MAX_HOST_LENGTH + 1).split(/[ \t\r\n</?#]/, 1);
  if (host.length > MAX_HOST_LENGTH) return undefined;
  // In `[https://example.com](…)` the label ends at its bracket.
  const [label = ''] = text[start - 1] === '[' ? host.split('](', 1) : [host];
  return text.slice(start, hostStart) + withoutTrailing(label);
}

/** Code, an attribute that was judged with its tag, and the path or query of another URL. */
function isSpared(text: string, start: number, { code, html, urls }: Layout): boolean {
  if (rangeAt(code, start)) return true;
  if (rangeAt(html, start) && /<(?:a href|img src)="$/.test(text.slice(Math.max(0, start - 10), start)))
    return true;
  return (rangeAt(urls, start)?.start ?? start) < start;
}

function wordAt(text: string, start: number): Range {
  const word = /^[^\s<>`]*/.exec(text.slice(start))?.[0] ?? '';
  const isBracketed = text[start - 1] === '<' && text[start + word.length] === '>';
  if (isBracketed) return { start: start - 1, end: start + word.length + 1 };
  return { start, end: start + withoutTrailing(word).length };
}

function withoutTrailing(url: string): string {
  let end = url.length;
  while (end > 0 && TRAILING.includes(url.charAt(end - 1))) end--;
  return url.slice(0, end);
}
