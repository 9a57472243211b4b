import type { Markup } from '../shared/render-markdown.ts';

/** The Bot API's `parse_mode: HTML`. */
export const html: Markup = {
  escape: (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
  bold: (inner) => `<b>${inner}</b>`,
  italic: (inner) => `<i>${inner}</i>`,
  strike: (inner) => `<s>${inner}</s>`,
  code: (inner) => `<code>${inner}</code>`,
  codeBlock: (inner, language) =>
    language === '' ? `<pre>${inner}</pre>` : `<pre><code class="language-${language}">${inner}</code></pre>`,
  link: (inner, url) => `<a href="${url}">${inner}</a>`,
  // Quotes cannot nest.
  quote: (inner) => `<blockquote>${inner.replace(/<\/?blockquote>/g, '')}</blockquote>`,
};
