import { fromMarkdown } from 'mdast-util-from-markdown';
import { gfmFromMarkdown } from 'mdast-util-gfm';
import { gfm } from 'micromark-extension-gfm';
import { parseFragment } from 'parse5';
import { certainCode } from './certain-code.ts';
import type { Attribute, Image, Layout } from './layout.ts';
import { descendantsOf, type Nodes, rangeOf } from './nodes.ts';
import type { Range } from './range.ts';

const GFM = {
  extensions: [gfm()],
  // The transforms make nodes that have no position.
  mdastExtensions: gfmFromMarkdown().map((extension) => ({ ...extension, transforms: [] })),
};

/** Some renderers end a bare URL at any other character. */
const BARE_URL = /^[\w./:?=&%#+@-]*/;
const DESTINATION = /^[\p{L}\w./:?=&%#+@~,;-]*/u;

export function readLayout(text: string): Layout {
  const root = fromMarkdown(text, GFM);
  const nodes = descendantsOf(root);
  const isBareUrl = (node: Nodes) => node.type === 'link' && text[rangeOf(node).start] !== '[';
  const bareUrls = new Set(nodes.filter(isBareUrl).flatMap(descendantsOf));
  const isProse = (node: Nodes) => (bareUrls.has(node) ? node.type === 'link' : node.type === 'text');
  return {
    ...certainCode(text, root),
    prose: nodes.filter(isProse).map(rangeOf),
    urls: nodes.flatMap((node) => urlIn(text, node) ?? []).sort((a, b) => a.start - b.start),
    html: nodes.filter(({ type }) => type === 'html').map(rangeOf),
    images: imagesAmong(nodes),
    attributesOf,
  };
}

function urlIn(text: string, node: Nodes): Range | undefined {
  if (!('url' in node) || !/^https?:\/\//i.test(node.url)) return undefined;
  const { start, end } = rangeOf(node);
  const source = text.slice(start, end);
  // `www.example.com` leads to `http://www.example.com`.
  const written = node.url === `http://${source}` ? source : node.url;
  const offset = source.lastIndexOf(written);
  const length = (source.startsWith('[') ? DESTINATION : BARE_URL).exec(written)?.[0].length ?? 0;
  return offset < 0 ? undefined : { start: start + offset, end: start + offset + length };
}

function imagesAmong(nodes: Nodes[]): Image[] {
  // Reversed, since the first definition of a label counts.
  const definitions = nodes.filter((node) => node.type === 'definition').reverse();
  const urls = new Map(definitions.map(({ identifier, url }) => [identifier, url]));
  return nodes.flatMap((node) => {
    if (node.type !== 'image' && node.type !== 'imageReference') return [];
    const url = node.type === 'image' ? node.url : urls.get(node.identifier);
    return { ...rangeOf(node), alt: node.alt ?? '', url: url ?? '' };
  });
}

function attributesOf(tag: string): Attribute[] | undefined {
  const [element] = parseFragment(tag).childNodes;
  return element && 'attrs' in element ? element.attrs : undefined;
}
