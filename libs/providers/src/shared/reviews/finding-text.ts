import { cleanText } from '@rouse/core';
import { codeFence } from '../code-fence.ts';
import { escapeMarkers, type Markers, markerLine } from '../markers.ts';
import type { InlineFinding, NewFinding } from './draft.ts';
import { type Fitted, fitText } from './fit-text.ts';
import type { PostFormat } from './review-platform.ts';
import { findingTag } from './tags.ts';

const SUGGESTION_TOO_LONG = '*(Its suggestion is left out: it is over the length limit.)*';

/** A finding as a comment on its lines. */
export function commentOn(finding: InlineFinding, markers: Markers, format: PostFormat): Fitted {
  const showsItsLines = finding.startLine === undefined || (finding.anchor.isWhole && format.hasRanges);
  const parts = {
    heading: showsItsLines ? '' : `**On ${linesOf(finding)}:**`,
    suggestion: applicableSuggestion(finding, format) ?? quotedSuggestion(finding, format),
    ending: `${findingTag(finding.tag)}\n${markerLine(markers)}`,
  };
  return fitFinding(finding, parts, { limit: format.maxLength, isJoined: parts.suggestion !== '' }, format);
}

/** A finding as a part of the review's body. */
export function entryFor(finding: NewFinding, limit: number, format: PostFormat): Fitted {
  const place = [finding.tag.path && codeSpan(finding.tag.path), linesOf(finding)].filter(Boolean).join(', ');
  const parts = {
    heading: `**${place ? `In ${place}` : 'In general'}:**`,
    suggestion: quotedSuggestion(finding, format),
    ending: findingTag(finding.tag),
  };
  return fitFinding(finding, parts, { limit, isJoined: true }, format);
}

function fitFinding(
  { body }: NewFinding,
  { heading, suggestion, ending }: Record<'heading' | 'suggestion' | 'ending', string>,
  { limit, isJoined }: { limit: number; isJoined: boolean },
  format: PostFormat,
): Fitted {
  // Half a suggestion would be a wrong one.
  const isLeftOut = suggestion.length > limit / 2;
  const after = [isLeftOut ? SUGGESTION_TOO_LONG : suggestion, ending];
  const room = limit - [heading, '', ...after].join('\n\n').length;
  const { text, isCut } = fitText(body, { limit: room, isJoined }, format);
  return { text: [heading, text, ...after].filter(Boolean).join('\n\n'), isCut: isCut || isLeftOut };
}

/** One that the platform offers to commit. It must be exactly what the worker wrote. */
function applicableSuggestion(finding: InlineFinding, format: PostFormat): string | undefined {
  const { suggestion, side, line = 0, startLine = line } = finding;
  const language = format.suggestionLanguage(line - startLine);
  if (suggestion === undefined || side === 'LEFT' || language === undefined) return undefined;
  // A fence around one empty line would leave an empty line.
  if (suggestion === '') return `\`\`\`${language}\n\`\`\``;
  const posted = format.escapeCode?.(cleanText(suggestion)) ?? cleanText(suggestion);
  const isIntact = posted.replaceAll('\r\n', '\n') === suggestion.replaceAll('\r\n', '\n');
  return isIntact ? codeFence(posted, language) : undefined;
}

function quotedSuggestion({ suggestion }: NewFinding, format: PostFormat): string {
  if (suggestion === undefined) return '';
  if (suggestion === '') return 'Suggestion: delete these lines.';
  const code = cleanText(suggestion);
  return `Suggestion:\n\n${codeFence(escapeMarkers(format.escapeCode?.(code) ?? code))}`;
}

function linesOf({ startLine, line, side }: NewFinding): string {
  if (line === undefined) return '';
  const lines = startLine === undefined ? `line ${line}` : `lines ${startLine} to ${line}`;
  return side === 'LEFT' ? `${lines} of the old file` : lines;
}

/** A path is not sanitised, so it is shown as code, on one line. GitHub opens no span with a long run of backticks. */
function codeSpan(path: string): string {
  return `\`${escapeMarkers(cleanText(path).replace(/[`\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '\uFFFD'))}\``;
}
