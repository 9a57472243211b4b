export { describeChanges } from './describe-changes.ts';
export type { Item, Rules } from './rules.ts';
export { createSanitizer, type Sanitized, type Sanitizer } from './sanitizer.ts';
