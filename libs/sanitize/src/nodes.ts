import type { fromMarkdown } from 'mdast-util-from-markdown';
import type { Range } from './range.ts';

export type Root = ReturnType<typeof fromMarkdown>;
export type Nodes = Root | Root['children'][number];
export type Code = Extract<Nodes, { type: 'code' }>;

/** The node and all that it holds, in the order of the source. */
export function descendantsOf(root: Nodes): Nodes[] {
  const found: Nodes[] = [];
  const waiting = [root];
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    found.push(node);
    if ('children' in node) for (const child of node.children.toReversed()) waiting.push(child);
  }
  return found;
}

export function rangeOf({ position }: Nodes): Range {
  return { start: position?.start.offset ?? 0, end: position?.end.offset ?? 0 };
}
