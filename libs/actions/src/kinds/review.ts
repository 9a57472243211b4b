import { flag, integer, listOf, oneOf, section } from '@rouse/core/config-values';
import { z } from 'zod';
import type { ActionDefinition, PlanContext } from '../definition.ts';
import { objectOf, orNull, TEXT } from '../json-schema.ts';
import { type FindingResult, type ReviewResult, reviewResultSchema } from '../review-result.ts';

const VERDICTS = ['comment', 'request_changes', 'approve'] as const;
export type ReviewVerdict = (typeof VERDICTS)[number];

export interface ReviewPolicy {
  allow: boolean;
  verdicts: ReviewVerdict[];
  maxComments: number;
}

export interface Finding {
  path?: string;
  /** The last line, if it is about several. */
  line?: number;
  /** Less than `line`. */
  startLine?: number;
  /** `LEFT` counts the lines of the file as it was, and `RIGHT` as it is. */
  side: 'LEFT' | 'RIGHT';
  body: string;
  /** What should replace the lines. If it is empty, they should be deleted. */
  suggestion?: string;
}

export interface ReviewAction {
  kind: 'review';
  body: string;
  verdict: ReviewVerdict;
  /** Why the verdict is not the one that the worker gave. */
  verdictReason?: string;
  findings: Finding[];
  /** The ids of earlier findings that are mended. */
  resolved: string[];
  /** The commit that the worker read, if that is known. */
  commit?: string;
  /** From policy. The handler applies it, since only findings that are new and in the diff count. */
  maxComments?: number;
}

const NUMBER_OR_NULL = orNull({ type: 'integer' });

const FINDING_SCHEMA = objectOf({
  path: TEXT,
  line: NUMBER_OR_NULL,
  start_line: NUMBER_OR_NULL,
  side: orNull({ type: 'string', enum: ['LEFT', 'RIGHT'] }),
  body: TEXT,
  suggestion: orNull(TEXT),
});

/** A review of the event's pull request, with findings on its lines. */
export const review: ActionDefinition<'review', ReviewResult, ReviewPolicy, ReviewAction> = {
  field: 'review',
  kinds: ['review'],
  noun: 'reviews',
  place: 'event',
  sanitizedByDefault: true,

  result: reviewResultSchema,

  writtenPolicy: section({
    allow: flag.optional().describe('Default: false.'),
    verdicts: listOf(oneOf(VERDICTS))
      .optional()
      .describe('Any other verdict becomes a comment. Default: [comment].'),
    max_comments: integer(0, 100)
      .optional()
      .describe(
        "How many findings get a comment on their line. The rest go in the review's body. Default: 30.",
      ),
  })
    .transform(({ max_comments, ...same }) => ({ ...same, maxComments: max_comments }))
    .describe('Reviews of pull requests.'),

  policy: z.object({
    allow: z.boolean().default(false),
    verdicts: z.array(z.enum(VERDICTS)).default(['comment']),
    maxComments: z.number().default(30),
  }),

  plan(result, context) {
    if (!result) return [];
    const { body = '', verdict, comments = [], resolved = [] } = result;
    const findings = comments.filter(saysSomething).map(findingOf);
    return [{ kind: 'review', body, ...verdictOf(verdict), findings, resolved, commit: commitRead(context) }];
  },

  applyPolicy(asked, { verdicts, maxComments }) {
    const action = { ...asked, maxComments };
    if (asked.verdict === 'comment' || verdicts.includes(asked.verdict))
      return { action, reason: asked.verdictReason };
    const reason = `The verdict "${asked.verdict}" became a comment: it is not in policy.review.verdicts.`;
    return { action: { ...action, verdict: 'comment', verdictReason: reason }, reason };
  },

  mapText: (action, change) => ({
    ...action,
    body: change(action.body, 'markdown'),
    findings: action.findings.map((finding) => ({ ...finding, body: change(finding.body, 'markdown') })),
  }),

  agentFields({ verdicts, maxComments }) {
    const allowed = [...new Set(['comment', ...verdicts])];
    const schema = objectOf({
      body: TEXT,
      verdict: { type: 'string', enum: allowed },
      comments: { type: 'array', items: FINDING_SCHEMA },
      resolved: { type: 'array', items: TEXT },
    });
    const instruction =
      'null, unless the task asks you to review a pull request; then an object. ' +
      '"body" is a summary in Markdown, or "" if you have nothing to add to an earlier review. ' +
      `"verdict" is one of: ${allowed.join(', ')}. ` +
      `"comments" lists your findings, worst first; the first ${maxComments} are shown on their lines. Each has ` +
      '"path" (from the root of the repository), "line" (its number in the file, on a line that the diff shows), ' +
      '"start_line" (null, or the first of several lines that end at "line"), ' +
      '"side" ("RIGHT", or "LEFT" for a deleted line, by its number in the old file), "body" in Markdown, and ' +
      '"suggestion" (null, or the exact text to replace those whole lines, with no fence; "" deletes them). ' +
      'If the task lists your earlier findings, repeat none, and put in "resolved" the ids of those that are mended.';
    return [{ name: 'review', schema: orNull(schema), instruction }];
  },

  preview({ body, verdict, findings, resolved, commit }) {
    const count = findings.length === 1 ? '1 finding' : `${findings.length} findings`;
    const mended = resolved.length > 0 ? [`Resolves: ${resolved.join(', ')}`] : [];
    return {
      summary: `${verdict}, ${count}${commit ? `, on ${commit.slice(0, 7)}` : ''}`,
      text: [body, ...findings.map(describeFinding), ...mended].filter((text) => text !== '').join('\n\n'),
    };
  },

  // One at a time for each worker and pull request, or two reviews could each post the same finding.
  replaces: (_action, _policy, { destination, workerName }) => [
    'review',
    String(destination.attrs.number),
    workerName,
  ],
};

function saysSomething({ body, suggestion }: FindingResult): boolean {
  return body.trim() !== '' || suggestion !== undefined;
}

function findingOf({ path, line, start_line, side = 'RIGHT', body, suggestion }: FindingResult): Finding {
  const lines = [start_line, line].filter((number) => number !== undefined).sort((a, b) => a - b);
  const [first, last] = [lines.at(0), lines.at(-1)];
  const startLine = first === last ? undefined : first;
  return { path: path || undefined, line: last, startLine, side, body, suggestion };
}

function verdictOf(word: string | undefined): Pick<ReviewAction, 'verdict' | 'verdictReason'> {
  const verdict = VERDICTS.find((known) => known === (word || 'comment'));
  if (verdict) return { verdict };
  const verdictReason = `The verdict became a comment: it is none of ${VERDICTS.join(', ')}.`;
  return { verdict: 'comment', verdictReason };
}

function commitRead({ change, isRepository, destination }: PlanContext): string | undefined {
  const candidates = [isRepository ? change?.base : undefined, destination.attrs.head_sha];
  return candidates.find((sha): sha is string => typeof sha === 'string' && /^[\da-f]{7,64}$/.test(sha));
}

function describeFinding({ path, startLine, line, side, body, suggestion }: Finding): string {
  const lines = [startLine, line].filter((number) => number !== undefined).join('-');
  const place = [path, lines].filter(Boolean).join(':') + (side === 'LEFT' ? ' (old file)' : '');
  const replacement = suggestion === undefined ? '' : `Suggestion:\n${suggestion || '(delete the lines)'}`;
  return [place, body, replacement].filter((text) => text !== '').join('\n');
}
