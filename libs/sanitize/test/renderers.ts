import MarkdownIt from 'markdown-it';
import { marked } from 'marked';
import { type DefaultTreeAdapterTypes, parseFragment } from 'parse5';

type Node = DefaultTreeAdapterTypes.Node;

const markdownIt = new MarkdownIt({ html: true, linkify: true });
// Forges link a bare host only if it begins with `www.`.
markdownIt.linkify.set({ fuzzyLink: false });
markdownIt.validateLink = () => true;

/** Neither shares any code with the sanitiser's parser. */
const RENDERERS = [
  (text: string) => markdownIt.render(text),
  (text: string) => marked.parse(text, { async: false }),
];

const LOADING_ELEMENTS =
  /^(img|image|video|audio|source|track|iframe|svg|style|link|object|embed|script|meta|base)$/;
const LOADING_ATTRIBUTES = /^(src|srcset|poster|data|background|style|ping|on.*)$/;

export interface Page {
  /** The URL of each thing that loads, or else its element. */
  loads: string[];
  links: string[];
  /** Each run of text outside code and links, where platforms look for references. */
  prose: string[];
  code: string[];
}

/** What a browser would find in the Markdown, as each renderer gives it. */
export function pagesOf(markdown: string): Page[] {
  return RENDERERS.map((render) => {
    const page: Page = { loads: [], links: [], prose: [], code: [] };
    visit(parseFragment(render(markdown)), page, page.prose);
    return page;
  });
}

function visit(node: Node, page: Page, texts: string[]): void {
  if ('value' in node) texts.push(node.value);
  if (!('childNodes' in node)) return;
  const attrs = 'attrs' in node ? node.attrs : [];
  const loading = attrs.filter(({ name, value }) => LOADING_ATTRIBUTES.test(name) && value !== '');
  page.loads.push(...loading.map(({ value }) => value));
  if (loading.length === 0 && LOADING_ELEMENTS.test(node.nodeName)) page.loads.push(node.nodeName);
  page.links.push(...attrs.filter(({ name }) => name === 'href').map(({ value }) => value));
  const inner = { code: page.code, a: [] }[node.nodeName] ?? texts;
  for (const child of node.childNodes) visit(child, page, inner);
}

export function hostOf(url: string): string {
  const base = 'https://forge.example/';
  if (!URL.canParse(url, base)) return 'forge.example';
  const { protocol, hostname } = new URL(url, base);
  return protocol.startsWith('http') ? hostname : protocol;
}
