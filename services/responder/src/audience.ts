import { isKind, placeOf } from '@rouse/actions';
import type { AnyAction, Destination } from '@rouse/core';
import type { Item } from '@rouse/sanitize';

const PEOPLE_ATTRS = ['author', 'sender', 'assignees'];

/** The item whose people the action may mention. A new request or issue has none yet, so the event's item counts. */
export function itemOf(
  action: AnyAction,
  destination: Destination,
  event: Destination,
): Destination | undefined {
  if (placeOf(action.kind) === 'repository')
    return event.platform === destination.platform ? event : undefined;
  if (!isKind(action, 'comment') || !action.target) return destination;

  const { repo_owner = '', repo_name = '' } = destination.attrs;
  const { kind, number } = action.target;
  const item = kind === 'pr' ? 'merge_request' : 'issue';
  const isSameItem = number === Number(destination.attrs.number) && (destination.attrs.item ?? item) === item;
  return isSameItem
    ? destination
    : { ...destination, type: item, attrs: { repo_owner, repo_name, item, number } };
}

export function peopleInAttrs({ attrs }: Destination): string[] {
  return PEOPLE_ATTRS.flatMap((name) => String(attrs[name] ?? '').split(', ')).filter(Boolean);
}

/** The item that a keyword may close. Where merge requests are numbered apart from issues, `#7` is never one. */
export function ownItemOf(destination: Destination, event: Destination): Item | undefined {
  const number = Number(event.attrs.number);
  const isNumberedAsIssue = (event.attrs.item ?? 'issue') === 'issue';
  if (event.platform !== destination.platform || !number || !isNumberedAsIssue) return undefined;
  const repository = repositoryOf(event);
  return { repository, number, isLocal: repository === repositoryOf(destination) };
}

function repositoryOf({ attrs }: Destination): string {
  return `${attrs.repo_owner}/${attrs.repo_name}`.toLowerCase();
}
