import { breakAt, type Edit, insertion } from '../edit.ts';
import { isOnHosts } from '../hosts.ts';
import { type Image, type Layout, matchesOutsideCode } from '../layout.ts';
import { rangeAt } from '../range.ts';
import type { Rules } from '../rules.ts';

/** The form that every renderer reads alike. Any other may be read as a reference to some other URL. */
const PLAIN_IMAGE = /^!\[[^[\]\\`<|$\n]*\]\(([^\s()[\]\\`<>|$"]+)(?: "[^"[\]\\`<|$\n]*")?\)/;

/** GitLab shows `[[URL]]` as an image. */
const WIKI_LINK = /\[\[(?=[^[\]\n]*[/&])(?=[^[\]\n]*\]\])/g;

/** A platform puts a player in the place of a video's URL that has a line to itself. */
const LONE_URL = /^([ \t>*+-]*)<?(https?:\/\/[^\s<>]+)>?[ \t]*$/gim;
const VIDEO = /\/user-attachments\/assets\/|\/assets\/\d+\/|\.(?:mp4|mov|webm)(?:$|[?#])/i;

/** An image becomes a link to it. GitLab's video and audio are written as images too. */
export function* imageEdits(text: string, layout: Layout, { imageHosts }: Rules): Generator<Edit> {
  const isAllowed = (markdown: string) => isOnHosts(PLAIN_IMAGE.exec(markdown)?.[1] ?? '', imageHosts);

  for (const { index } of matchesOutsideCode(text, /!\[/g, layout)) {
    if (imageHosts.length > 0 && isAllowed(text.slice(index))) continue;
    const image = rangeAt(layout.images, index);
    if (image?.start !== index) yield breakAt(index + 1, 'image');
    else if (isAllowed(plainFormOf(image)))
      yield { ...image, replacement: plainFormOf(image), change: 'layout' };
    else yield linkTo(image, text);
  }

  for (const { index } of matchesOutsideCode(text, WIKI_LINK, layout)) yield breakAt(index + 1, 'image');

  for (const { 1: before = '', 2: url = '', index } of matchesOutsideCode(text, LONE_URL, layout)) {
    if (VIDEO.test(url) && !isOnHosts(url, imageHosts))
      yield insertion(index + before.length, 'Video: ', 'image');
  }
}

function plainFormOf({ alt, url }: Image): string {
  return `![${alt.replace(/[[\]\\`<|$\n]/g, ' ')}](${url})`;
}

function linkTo({ start }: Image, text: string): Edit {
  // A link with no label would not show.
  const hasLabel = text[start + 2] !== ']';
  // After another `!`, the link would be an image again.
  const gap = text[start - 1] === '!' ? ' ' : '';
  return { start, end: start + 2, replacement: hasLabel ? `${gap}[` : `${gap}[image`, change: 'image' };
}
