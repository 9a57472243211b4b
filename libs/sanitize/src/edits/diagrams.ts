import { breakAt, type Edit, insertion } from '../edit.ts';
import type { FencedBlock, Layout } from '../layout.ts';
import { rangeAt } from '../range.ts';
import type { ShownText } from '../shown-text.ts';

/** Blocks that a server draws, or that load map tiles. Most of these languages can also include a URL. */
const DRAWN_REMOTELY = new Set(
  `actdiag blockdiag bpmn bytefield c4plantuml d2 dbml diagramsnet ditaa erd excalidraw geojson graphviz nomnoml
  nwdiag packetdiag pikchr plantuml rackdiag seqdiag structurizr svgbob symbolator tikz topojson umlet vega vegalite
  wavedrom wireviz`.split(/\s+/),
);

/** A URL, an image, HTML or settings, or an escape that could spell one of them. */
const MERMAID_LOADS =
  /\/\/|https?:|url\s*\(|!\[|@\{|@import|%%\{|^\s*---|<(?!br\s*\/?>)[a-z]|\\(?!n)|[&#]\w+;|\$\$/im;

/** TeX macros that take a URL or a style, or that could define one that does. */
const LOADING_MACRO =
  /\\(?:includegraphics|href|url|style|class|cssId|html[A-Z]\w*|bbox|unicode|mmlToken|require|[gex]?def|let|(?:re)?new(?:command|environment))(?![a-zA-Z])/g;

/** A diagram or formula that might load something is shown as its source. */
export function* diagramEdits(shown: ShownText, layout: Layout): Generator<Edit> {
  for (const block of layout.blocks) {
    if (mayLoad(block)) yield insertion(block.start + block.marks.length, 'text ', 'diagram');
  }

  if (!shown.text.includes('$')) return;
  for (const { index } of shown.text.matchAll(LOADING_MACRO)) {
    const at = shown.sourceOf(index + 1);
    if (!rangeAt(layout.code, at)) yield breakAt(at, 'diagram');
  }
}

function mayLoad({ language, content }: FencedBlock): boolean {
  const [name = '', parameter] = language.split(/[^a-z\d]/);
  if (name === 'mermaid') return MERMAID_LOADS.test(content);
  if (name === 'math') return content.search(LOADING_MACRO) >= 0 || /url\s*\(/i.test(content);
  // GitLab renders the Markdown in the cells of a `json:table`.
  return DRAWN_REMOTELY.has(name) || (name === 'json' && parameter === 'table');
}
