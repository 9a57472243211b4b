import { createHash } from 'node:crypto';

// Markers are an HTML comment on a post's last line, which Markdown does not show. Only that line
// counts, so a reply that quotes a post is not mistaken for it.
const LAST_LINE = /(?:^|\n)<!-- rouse:action=([0-9a-f]{32})(?: sticky=([0-9a-f]{32}))? -->$/;

export interface Markers {
  marker: string;
  stickyKey?: string;
}

export function markerLine({ marker, stickyKey }: Markers): string {
  const sticky = stickyKey === undefined ? '' : ` sticky=${digestOf(stickyKey)}`;
  return `<!-- rouse:action=${digestOf(marker)}${sticky} -->`;
}

/** Whether this post is marked as Rouse's. */
export function isMarked(text: string): boolean {
  return markersIn(text) !== null;
}

/** Also finds a marker that text was added after, as bots do to a description. So check the author as well. */
export function holdsAnyMarker(text: string): boolean {
  return /^<!-- rouse:action=[0-9a-f]{32} /m.test(text);
}

export function hasMarker(text: string, marker: string): boolean {
  return markersIn(text)?.[1] === digestOf(marker);
}

export function haveSameMarker(text: string, other: string): boolean {
  return markersIn(text)?.[1] === markersIn(other)?.[1];
}

/** Anyone can copy a sticky key from an earlier post, so check the author as well. */
export function hasStickyKey(text: string, stickyKey: string): boolean {
  return markersIn(text)?.[2] === digestOf(stickyKey);
}

/** Alters anything that looks like a marker in a worker's text, so that a worker cannot forge one. */
export function escapeMarkers(text: string): string {
  return text.replace(/<!--(\s*rouse):/gi, '<!--$1 (quoted):');
}

function markersIn(text: string): RegExpExecArray | null {
  return LAST_LINE.exec(text.trimEnd().slice(-200));
}

export function digestOf(key: string): string {
  return createHash('sha256').update(key).digest('hex').slice(0, 32);
}
