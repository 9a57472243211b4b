import type { Attrs } from '@rouse/core';
import { textAt } from './fields.ts';
import { isMarked } from './markers.ts';

/** For an issue or a pull request. Rouse opens none from a fork, so a marker on one is a copy. */
export function wasOpenedByRouse(item: Attrs): boolean {
  return item.is_fork !== true && isMarked(textAt(item, 'body'));
}
