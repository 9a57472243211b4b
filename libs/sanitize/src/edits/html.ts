import { breakAt, type Edit } from '../edit.ts';
import { isOnHosts, mayLinkTo } from '../hosts.ts';
import { type Attribute, type Layout, matchesOutsideCode } from '../layout.ts';
import { rangeAt } from '../range.ts';
import type { Rules } from '../rules.ts';
import { linkHostsOf } from './links.ts';

/** Elements that load or run something, or that change how the HTML after them is read. */
const ACTIVE_ELEMENTS = new Set(
  `applet audio base bgsound body embed frame frameset head html iframe image img input link math noembed
  noframes noscript object picture plaintext script search select source style svg template textarea title track
  video xmp`.split(/\s+/),
);

const INERT_ATTRIBUTES = new Set(
  'align alt border colspan dir height id name open reversed rowspan scope start title valign width'.split(
    ' ',
  ),
);

/** A tag counts as whole only if it ends on its line, since a list or a quotation may end at any line. */
const OPENING = /<(?:[!?]|\/(?![a-z])|\/?([a-z][^\s/<>]*)(?![^\s/<>])([^<>\n]*)(>?))/gi;
const WHOLE_COMMENT = /^<!--(?!-?>)[^<>]*-->/;

/** HTML that might load something is shown as text. The rest, such as `<details>`, keeps working. */
export function* htmlEdits(text: string, layout: Layout, rules: Rules): Generator<Edit> {
  const lastPreEnd = text.lastIndexOf('</pre>');

  for (const opening of matchesOutsideCode(text, OPENING, layout)) {
    const isOpenPre = opening[1]?.toLowerCase() === 'pre' && opening.index > lastPreEnd;
    if (isOpenPre || !isHarmless(opening, layout, rules)) yield breakAt(opening.index + 1, 'html');
  }
}

function isHarmless(opening: RegExpExecArray, layout: Layout, rules: Rules): boolean {
  const { 0: tag, 1: written = '', 2: rest = '', 3: bracket, index, input } = opening;
  const name = written.toLowerCase();
  const hasValues = rest.includes('=');
  if (name === 'img' && bracket) return /\ssrc=/i.test(rest) && hasInertAttributes(name, tag, layout, rules);
  if (ACTIVE_ELEMENTS.has(name)) return false;
  if (!bracket) {
    const isComparison = !hasValues && /\w/.test(input.charAt(index - 1)) && rangeAt(layout.prose, index);
    return Boolean(isComparison) || WHOLE_COMMENT.test(input.slice(index));
  }
  const isAutolink = rangeAt(layout.urls, index + 1)?.start === index + 1;
  return !hasValues || isAutolink || hasInertAttributes(name, tag, layout, rules);
}

function hasInertAttributes(element: string, tag: string, layout: Layout, rules: Rules): boolean {
  return layout.attributesOf(tag)?.every((attribute) => isInert(element, attribute, rules)) ?? false;
}

function isInert(element: string, { name, value }: Attribute, rules: Rules): boolean {
  if (element === 'img' && name === 'src') return isOnHosts(value, rules.imageHosts);
  if (element === 'a' && name === 'href') return !rules.audience || mayLinkTo(value, linkHostsOf(rules));
  return INERT_ATTRIBUTES.has(name);
}
