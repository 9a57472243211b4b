import type { Sanitized } from './sanitizer.ts';

/** A change of `layout`, such as closing a code block, is not worth telling. */
const DISABLED = [
  ['image', 'images'],
  ['html', 'HTML'],
  ['diagram', 'diagrams or formulas'],
  ['link', 'links'],
  ['mention', 'mentions'],
  ['command', 'bot commands'],
  ['closing', 'closing keywords'],
] as const;

/** A sentence or two for the action's reason. */
export function describeChanges(changes: Sanitized['changes']): string | undefined {
  const disabled = DISABLED.filter(([change]) => changes.has(change)).map(([, words]) => words);
  const sentences = [
    ...(changes.has('cut') ? ['Cut to 1,000,000 characters.'] : []),
    ...(disabled.length > 0 ? [`Sanitised: ${new Intl.ListFormat('en-GB').format(disabled)}.`] : []),
    ...(changes.has('unparsed') ? ['The text took too long to parse, so its code was sanitised too.'] : []),
  ];
  return sentences.join(' ') || undefined;
}
