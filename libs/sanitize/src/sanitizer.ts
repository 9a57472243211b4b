import { setImmediate } from 'node:timers/promises';
import { DeniedError, headOf, SECOND } from '@rouse/core';
import { applyEdits, type Change, type Edit } from './edit.ts';
import { markdownEdits, wordEdits } from './find-edits.ts';
import { PLAIN, UNPARSED } from './layout.ts';
import type { Rules } from './rules.ts';
import { shownTextOf } from './shown-text.ts';
import { createTimeLimit } from './time-limit.ts';

/** No platform takes a longer text. */
const MAX_LENGTH = 1_000_000;
const CUT_NOTICE = '\n\n[cut: too long]';
/** Markdown parsers take quadratic time on some input. After this, a text is sanitised without one. */
const MAX_PARSING_MS = 20 * SECOND;
/** One parse blocks the process, which must renew its leases within 8 seconds. */
const MAX_BLOCKING_MS = 2.5 * SECOND;
const MAX_ROUNDS = 10;

export interface Sanitized {
  text: string;
  changes: Set<Change | 'cut' | 'unparsed'>;
}

export interface Sanitizer {
  markdown(text: string, rules: Rules): Promise<Sanitized>;
  /** For a title or a commit message, in which nothing loads and nothing is code. */
  plain(text: string, rules: Rules): Promise<Sanitized>;
}

type EditsOf = (text: string) => Edit[];

/** Make one for each action: its texts share the time for parsing. */
export function createSanitizer(parsingMs: number = MAX_PARSING_MS): Sanitizer {
  const withinTime = createTimeLimit(parsingMs, MAX_BLOCKING_MS);

  async function markdown(written: string, rules: Rules): Promise<Sanitized> {
    const start = normalize(written);
    const unparsedEditsOf: EditsOf = (text) => markdownEdits(text, UNPARSED, rules);
    // The parsers only tell what can be spared, so a text with nothing suspect in it needs none.
    if (unparsedEditsOf(start.text).length === 0) return start;

    const { readLayout } = await import('./read-layout.ts');
    const parsed = await editUntilClean(start, (text) =>
      withinTime(() => markdownEdits(text, readLayout(text), rules)),
    );
    return parsed ?? editOrDeny({ ...start, changes: start.changes.add('unparsed') }, unparsedEditsOf);
  }

  return {
    markdown,
    plain: (written, rules) =>
      editOrDeny(normalize(written), (text) => wordEdits(shownTextOf(text), PLAIN, rules)),
  };
}

function normalize(written: string): Sanitized {
  // Platforms may drop a byte order mark or a lone carriage return, and so join what stood on its two sides.
  const text = written.replace(/^\ufeff+/, '').replace(/\r(?!\n)/g, '\n');
  if (text.length <= MAX_LENGTH) return { text, changes: new Set() };
  return { text: headOf(text, MAX_LENGTH - CUT_NOTICE.length) + CUT_NOTICE, changes: new Set(['cut']) };
}

/**
 * An edit can change how the rest is read, so a text is clean only once a fresh look finds nothing.
 * Undefined if `editsOf` gives up, or the rounds run out.
 */
async function editUntilClean(
  start: Sanitized,
  editsOf: (text: string) => Edit[] | undefined,
): Promise<Sanitized | undefined> {
  const changes = new Set(start.changes);
  let { text } = start;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    // Lets the process renew its leases and answer requests.
    await setImmediate();
    const edits = editsOf(text);
    if (!edits) return undefined;
    if (edits.length === 0) return { text, changes };
    for (const { change } of edits) changes.add(change);
    text = applyEdits(text, edits);
  }
  return undefined;
}

async function editOrDeny(start: Sanitized, editsOf: EditsOf): Promise<Sanitized> {
  const sanitized = await editUntilClean(start, editsOf);
  if (!sanitized)
    throw new DeniedError(`Its text was still not safe after ${MAX_ROUNDS} rounds of sanitising.`);
  return sanitized;
}
