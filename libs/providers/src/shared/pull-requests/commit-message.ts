import { cleanText } from '@rouse/core';
import { cutWithEllipsis } from '../comment-text.ts';
import { digestOf } from '../markers.ts';

const MAX_SUBJECT_LENGTH = 200;
const MAX_BODY_LENGTH = 10_000;

/** `[skip ci]`, `[ci-skip]`, `[no ci]`, `[skip actions]`, and the like for other systems. */
const SKIP_TAG = /\[(skip[\s_-]*[\w-]{1,30}|[\w-]{1,30}[\s_-]+skip|no[\s_-]*ci)\]/gi;

/** Prefixes by which a commit marks its request as a draft, or is folded into another on a rebase. */
const SUBJECT_COMMANDS = /^(\s*(draft:|\[draft\]|\(draft\)|(fixup|squash|amend)!))+\s*/i;

/** Lines that a program reads as a trailer of ours, or as leave to skip checks. */
const TRAILERS = /^([ \t]*(?:rouse-action|skip-checks))[ \t]*:/gim;

/** The last line of the commit, by which a later attempt finds it. */
export function trailerOf(marker: string): string {
  return `Rouse-Action: ${digestOf(marker)}`;
}

export function commitMessage(message: string, marker: string): string {
  const [subject = '', ...rest] = withoutSkipTags(cleanText(message))
    .replace(TRAILERS, '$1 (quoted):')
    .split('\n');
  const paragraphs = [
    cutWithEllipsis(subject.replace(SUBJECT_COMMANDS, '').trim() || 'Change files', MAX_SUBJECT_LENGTH),
    cutWithEllipsis(rest.join('\n').trim(), MAX_BODY_LENGTH),
    trailerOf(marker),
  ];
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}

/** A worker must not keep CI from checking its change. A title needs this too: a merge makes it a commit's. */
export function withoutSkipTags(text: string): string {
  return text.replace(SKIP_TAG, '($1)').replace(/(?<=\*{3})NO_CI(?=\*{3})/gi, 'NO CI');
}
