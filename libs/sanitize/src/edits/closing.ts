import { type Edit, insertion } from '../edit.ts';
import type { Layout } from '../layout.ts';
import { rangeAt } from '../range.ts';
import type { Audience, Item } from '../rules.ts';
import type { ShownText } from '../shown-text.ts';

const KEYWORD =
  /(?<![a-z\d])(?:clos(?:e[sd]?|ing)|fix(?:e[sd]|ing)?|resolv(?:e[sd]?|ing)|implement(?:s|ed|ing)?)(?![a-z\d])/gi;

/** What may stand before each reference of a list, including markup that is gone once it is rendered. */
const SEPARATOR = /(?:[\s\p{Cf}:,*_~]+|(?:and|issues?)(?=\s)|<(?!https?:)[^<>]{0,200}>)/iuy;

const REFERENCE = new RegExp(
  [
    String.raw`(?:<|\[[^[\]]{0,200}\]\(<?)?(?<url>https?://[^\s<>]*[^\s<>.,)])[>)]*`,
    String.raw`\[?(?:(?<repository>[\w./-]{1,255})?#|G[HL]-)(?<number>\d+)`,
    String.raw`\[(?:issue|work_item):[\w./-]{1,255}\]`,
    // A key such as ABC-1 closes nothing on the platform itself, but the list goes on after it.
    String.raw`(?<otherTracker>[a-z]\w{1,30}-\d+)`,
  ].join('|'),
  'iy',
);

const ITEM_PATH = /^https?:\/\/[^/]+\/(.+?)(?:\/-)?\/(?:issues|pull|work_items)\/(\d+)$/i;
const NAMES_AN_ITEM = /\/(?:issues|pull|work_items)\/(?:\w+\/)?\d|#\d/i;

/** `Fixes #12` becomes `Fixes ref #12`, which still links the item. */
export function* closingEdits(shown: ShownText, layout: Layout, audience: Audience): Generator<Edit> {
  let searchedTo = 0;
  for (const { 0: keyword, index } of shown.text.matchAll(KEYWORD)) {
    const isInCode = rangeAt(layout.code, shown.sourceOf(index)) !== undefined;
    const from = index + keyword.length;
    // A keyword inside a reference that was just read could only lead to the same list.
    if (from < searchedTo || (isInCode && !closesFrom(layout, shown.sourceOf(index), audience))) continue;
    const { end, isForeign } = readList(shown.text, from, audience.ownItem);
    searchedTo = end;
    if (!isForeign) continue;
    const space = /\s/.test(shown.text.charAt(end - 1)) ? '' : ' ';
    yield insertion(shown.sourceOf(end), `${space}ref `, 'closing');
  }
}

function closesFrom({ blocks }: Layout, position: number, { closesFromCode = false }: Audience): boolean {
  return closesFromCode && !/^suggestion\b/.test(rangeAt(blocks, position)?.language ?? '');
}

/** Reads references up to the first that names another item, or else to the end of the list. */
function readList(text: string, from: number, own: Item | undefined): { end: number; isForeign: boolean } {
  let end = from;
  for (;;) {
    const separator = matchAt(SEPARATOR, text, end);
    const reference = separator ? null : matchAt(REFERENCE, text, end);
    if (reference && isForeign(reference.groups ?? {}, own)) return { end, isForeign: true };
    const read = separator ?? reference;
    if (!read) return { end, isForeign: false };
    end += read[0].length;
  }
}

function isForeign(reference: Record<string, string | undefined>, own: Item | undefined): boolean {
  const { url, otherTracker } = reference;
  if (otherTracker || (url && !NAMES_AN_ITEM.test(url))) return false;
  const [repository, number] = url
    ? (ITEM_PATH.exec(url)?.slice(1) ?? [])
    : [reference.repository, reference.number];
  if (!own || Number(number) !== own.number) return true;
  return repository === undefined ? !own.isLocal : repository.toLowerCase() !== own.repository.toLowerCase();
}

function matchAt(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}
