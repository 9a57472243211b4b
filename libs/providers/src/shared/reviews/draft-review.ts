import type { Finding, ReviewAction } from '@rouse/actions';
import { type ActionContext, markdownLines } from '@rouse/core';
import { hasMarker } from '../markers.ts';
import { anchorOf, findFile } from './anchor.ts';
import type { DiffFile } from './diff.ts';
import { asComment, type Draft, type InlineFinding, type NewFinding } from './draft.ts';
import { findingsIn, postsWhere } from './own-posts.ts';
import { digestOfCode, findRepeats } from './repeats.ts';
import type { Posts, ReviewWriter } from './review-platform.ts';
import { digestOfWords, shortDigest, wordsOfSummary } from './tags.ts';

const ID_LENGTH = 8;

/** Decides what is new in a review, and where each finding goes. `own` are this worker's posts on the pull request. */
export async function draftReview(
  writer: ReviewWriter,
  action: ReviewAction,
  own: Posts,
  { marker, stickyKey, laterMarkers = [], loadReviews }: ActionContext,
): Promise<Draft> {
  const head = await writer.head();
  const commit = action.commit ?? head;
  const files = action.findings.length > 0 ? (await writer.diffAt(commit)).files : [];
  const posted = postsWhere(own, (body) => hasMarker(body, marker));
  const earlier = postsWhere(own, (body) => !hasMarker(body, marker));

  const findings = distinct(action.findings).map((finding, index) =>
    locate(finding, shortDigest(`${marker} ${index}`, ID_LENGTH), files),
  );
  const mended = [action, ...((await loadReviews?.()) ?? [])].flatMap(({ resolved }) => resolved);
  const repeats = findRepeats(
    findings.map(({ tag }) => tag),
    { tags: findingsIn(earlier).map(({ tag }) => tag), mended },
    files,
  );
  const fresh = findings.filter(({ tag }) => !repeats.has(tag));
  const previousBody = earlier.summaries.at(-1)?.body ?? '';
  const moved = `This review is of ${commit.slice(0, 7)}, and the branch has moved since.`;
  const draft: Draft = {
    markers: { marker, stickyKey },
    commit,
    body: action.body,
    verdict: action.verdict,
    policyNotice: action.verdictReason,
    notices: commit === head ? [] : [moved],
    ...place(fresh, posted, action.maxComments),
    posted,
    previousBody,
    hasNews: fresh.length > 0 || isBodyNew(action, previousBody),
    repeats: repeats.size,
  };

  const isLater = (body: string) => laterMarkers.some((later) => hasMarker(body, later));
  if (earlier.summaries.some(({ body }) => isLater(body)))
    return asComment(draft, 'a later event has been reviewed already');
  if (draft.verdict !== 'approve' || action.commit === head) return draft;
  return asComment(
    draft,
    action.commit ? 'the latest commit was not read' : 'it is not known which commit was read',
  );
}

function isBodyNew({ body, verdictReason = '' }: ReviewAction, previousBody: string): boolean {
  if (!previousBody.includes(verdictReason)) return true;
  return body.trim() !== '' && digestOfWords(body) !== wordsOfSummary(previousBody);
}

function place(
  findings: NewFinding[],
  { threads }: Posts,
  maxComments = Infinity,
): Pick<Draft, 'inline' | 'inBody'> {
  const postedIds = new Set(findingsIn({ threads, summaries: [] }).map(({ tag }) => tag.id));
  const unposted = findings.filter(({ tag }) => !postedIds.has(tag.id));
  const inline = unposted.filter(fitsItsLines).slice(0, Math.max(0, maxComments - postedIds.size));
  const onLines = new Set<NewFinding>(inline);
  return { inline, inBody: unposted.filter((finding) => !onLines.has(finding)) };
}

function distinct(findings: Finding[]): Finding[] {
  const keyOf = ({ path, startLine, line, side, body, suggestion }: Finding) =>
    JSON.stringify([path, startLine, line, side, body, suggestion]);
  return [...new Map(findings.map((finding) => [keyOf(finding), finding])).values()];
}

function locate(finding: Finding, id: string, files: DiffFile[]): NewFinding {
  const file = findFile(files, finding.path);
  const anchor = file && anchorOf(file, finding);
  const tag = {
    id,
    path: file?.path ?? finding.path,
    line: finding.line,
    words: digestOfWords(finding.body.trim() || (finding.suggestion ?? '')),
    code: anchor && digestOfCode(anchor.hunk, anchor.last),
  };
  return { ...finding, tag, anchor };
}

/** A part of its range will do for words, but a suggestion there would replace the wrong lines. */
function fitsItsLines(finding: NewFinding): finding is InlineFinding {
  const { anchor, suggestion, body } = finding;
  if (!anchor || anchor.isWhole) return anchor !== undefined;
  return (
    suggestion === undefined && !markdownLines(body).some(({ fence }) => fence?.info.startsWith('suggestion'))
  );
}
