import { breakAt, type Edit, insertion } from '../edit.ts';
import { mayLinkTo } from '../hosts.ts';
import { type Layout, matchesOutsideCode } from '../layout.ts';
import { rangeAt } from '../range.ts';
import type { Rules } from '../rules.ts';

// Each captures the destination up to the next `]`. That bracket is included, so a host that it cuts is invalid.
const INLINE_LINK = /\]\((?=[ \t\r\n>]*(?:<([^>\]\n]*\]?)|([^ \t\r\n)\]]*\]?)))/g;
const DEFINITION = /\]:(?=[ \t\r\n>]*(?:<([^>\]\n]*\]?)|([^ \t\r\n\]]*\]?)))/g;

/** With `//` it is dealt with as a bare URL. */
const AUTOLINK = /<([a-z][a-z\d+.-]{1,31}:(?!\/\/)[^ \t\n<>]*)>/gi;

/** A platform makes each image a link to itself. */
export function linkHostsOf({ audience, imageHosts }: Rules): string[] | undefined {
  return audience?.linkHosts && [...audience.linkHosts, ...imageHosts];
}

/** A space parts a link's label from a destination that is not allowed, so that both show as text. */
export function* linkEdits(text: string, layout: Layout, rules: Rules): Generator<Edit> {
  const hosts = linkHostsOf(rules);
  for (const pattern of [INLINE_LINK, DEFINITION]) {
    for (const { 1: bracketed, 2: bare = '', index } of matchesOutsideCode(text, pattern, layout)) {
      // As in `items[0]: std::string`.
      if (pattern === DEFINITION && rangeAt(layout.prose, index)) continue;
      if (!mayLinkTo(bracketed ?? bare, hosts)) yield insertion(index + 1, ' ', 'link');
    }
  }
  for (const { 1: url = '', index } of matchesOutsideCode(text, AUTOLINK, layout)) {
    if (!mayLinkTo(url, hosts)) yield breakAt(index + 1, 'link');
  }
}
