import type { Edit } from './edit.ts';
import { bareUrlEdits } from './edits/bare-urls.ts';
import { closingEdits } from './edits/closing.ts';
import { commandEdits } from './edits/commands.ts';
import { diagramEdits } from './edits/diagrams.ts';
import { fenceEdits } from './edits/fences.ts';
import { htmlEdits } from './edits/html.ts';
import { imageEdits } from './edits/images.ts';
import { linkEdits } from './edits/links.ts';
import { mentionEdits } from './edits/mentions.ts';
import type { Layout } from './layout.ts';
import type { Rules } from './rules.ts';
import { type ShownText, shownTextOf } from './shown-text.ts';

/** The next edits that Markdown needs. Markup comes first, since it decides which words are prose. */
export function markdownEdits(text: string, layout: Layout, rules: Rules): Edit[] {
  const shown = shownTextOf(text);
  const markup = [
    ...fenceEdits(text, layout),
    ...imageEdits(text, layout, rules),
    ...htmlEdits(text, layout, rules),
    ...diagramEdits(shown, layout),
    ...(rules.audience ? linkEdits(text, layout, rules) : []),
  ];
  if (markup.length > 0 || !rules.audience) return markup;
  return [...bareUrlEdits(shown, layout, rules), ...wordEdits(shown, layout, rules)];
}

/** The edits that any text needs, even one that is not rendered as Markdown. */
export function wordEdits(shown: ShownText, layout: Layout, { audience }: Rules): Edit[] {
  if (!audience) return [];
  return [
    ...mentionEdits(shown, layout, audience),
    ...commandEdits(shown.source, layout),
    ...closingEdits(shown, layout, audience),
  ];
}
