import type { ActionOf, Handlers } from '@rouse/actions';
import {
  type ActionContext,
  cleanText,
  type Handler,
  type LookupContext,
  messageOf,
  NotApplicableError,
  PermanentError,
  type Receipt,
} from '@rouse/core';
import { commentText, cutWithEllipsis } from './comment-text.ts';
import { findOpenIssue, findTraces, type Issue, type IssueTracker } from './issue-tracker.ts';

type IssueAction = ActionOf<'issue'>;

/** Opens an issue once, or comments on the worker's open issue of that title. */
export function createIssueHandler(
  trackerOf: (context: LookupContext) => IssueTracker,
  { comment, add_labels }: Required<Pick<Handlers, 'comment' | 'add_labels'>>,
): Handler<IssueAction> {
  async function commentOn(issue: Issue, { body }: IssueAction, context: ActionContext): Promise<Receipt> {
    const action = { kind: 'comment', body: body.trim() === '' ? 'This was reported again.' : body } as const;
    const { url = issue.url, warning = '' } = await comment.perform(action, context);
    return {
      url,
      warning: `Issue #${issue.number} has this title and is open, so it got a comment. ${warning}`.trim(),
    };
  }

  async function addLabels({ labels }: IssueAction, context: ActionContext): Promise<void> {
    if (labels.length === 0) return;
    const action = { kind: 'add_labels', labels } as const;
    for (const key of add_labels.echoKeys?.(action, context.destination) ?? [])
      await context.expectEcho?.(key);
    await add_labels.perform(action, context);
  }

  return {
    async perform(action, context) {
      const tracker = trackerOf(context);
      const title = titleOf(action, tracker);
      const { opened, commentedOn } = context.inDoubt
        ? await findTraces(tracker, title, context)
        : { opened: [] };
      if (opened.length === 0) {
        const earlier = commentedOn ?? (await findOpenIssue(tracker, title, context));
        if (earlier) return commentOn(earlier, action, within(earlier, tracker, context));
      }

      const issue = opened[0] ?? (await open(tracker, action, context));
      // An earlier attempt's request may have arrived between the look-up and this one's.
      const [first = issue, ...duplicates] = context.inDoubt
        ? (await findTraces(tracker, title, context)).opened
        : [];
      const warnings = [
        await warningOf('It may appear twice', closeAll(tracker, duplicates)),
        await warningOf('It lacks labels', addLabels(action, within(first, tracker, context))),
      ];
      return { url: first.url, warning: warnings.flat().join(' ') || undefined };
    },

    async removeDuplicates(action, context) {
      const tracker = trackerOf(context);
      const { opened, commentedOn } = await findTraces(tracker, titleOf(action, tracker), context);
      if (!commentedOn) return closeAll(tracker, opened.slice(1));
      const onIssue = within(commentedOn, tracker, context);
      return (await comment.removeDuplicates?.({ kind: 'comment', body: action.body }, onIssue)) ?? 0;
    },
  };
}

function titleOf({ title }: IssueAction, { maxTitleLength }: IssueTracker): string {
  return cutWithEllipsis(cleanText(title), maxTitleLength);
}

function open(tracker: IssueTracker, action: IssueAction, context: ActionContext): Promise<Issue> {
  const body = commentText(tracker.escape?.(action.body) ?? action.body, context, tracker.maxLength);
  return tracker.create(titleOf(action, tracker), body, () => context.checkpoint(0));
}

/** Without the sticky key, which would make each comment replace the one before. */
function within<Context extends LookupContext>(
  issue: Issue,
  tracker: IssueTracker,
  context: Context,
): Context {
  return { ...context, destination: tracker.destinationOf(issue), stickyKey: undefined };
}

/** Only an administrator can delete an issue, so a duplicate is closed. */
async function closeAll(tracker: IssueTracker, duplicates: Issue[]): Promise<number> {
  const stillOpen = duplicates.filter(({ isOpen }) => isOpen);
  for (const issue of stillOpen) await tracker.close(issue);
  return stillOpen.length;
}

/** The issue is open by now, so a refused step must not block its action. Other errors are worth a retry. */
async function warningOf(effect: string, step: Promise<unknown>): Promise<string[]> {
  try {
    await step;
    return [];
  } catch (error) {
    if (!(error instanceof PermanentError || error instanceof NotApplicableError)) throw error;
    return [`${effect}: ${messageOf(error)}.`];
  }
}
