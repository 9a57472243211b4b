import { z } from 'zod';
import type { StandInResponse } from '../server.ts';
import { type Call, ITEM, itemAt, ok, pageOf, paramsOf, refusal, route } from './endpoint.ts';
import { acceptText, notesOn } from './notes.ts';
import type { Item, MergeRequest, Project } from './project.ts';
import { renderItem } from './render.ts';
import { BOT, renderUser } from './users.ts';

const labelList = z.union([z.string().transform((text) => text.split(',')), z.array(z.string())]);

export const newItem = z.object({
  title: z.string(),
  description: z.string().nullish(),
  labels: labelList.default([]),
});
const newIssue = newItem.extend({ confidential: z.boolean().default(false) });
const itemChanges = z
  .object({
    title: z.string(),
    description: z.string(),
    add_labels: labelList,
    remove_labels: labelList,
    reviewer_ids: z.array(z.int()),
    state_event: z.enum(['close', 'reopen']),
  })
  .partial();
const itemFilter = z.object({
  state: z.enum(['opened', 'closed', 'merged', 'locked', 'all']).default('all'),
  scope: z.enum(['created_by_me', 'all']).default('all'),
  author_id: z.coerce.number().optional(),
  author_username: z.string().optional(),
  confidential: z.stringbool().optional(),
  search: z.string().default(''),
  in: z.string().default('title,description'),
  sort: z.enum(['asc', 'desc']).default('desc'),
});

export const itemRoutes = [
  route('GET issues', (call) => {
    checkIssuesEnabled(call.project);
    return pageOf(
      listed(call, call.project.issues).map((issue) => renderItem(call.project, issue)),
      call.request,
    );
  }),
  route('POST issues', ({ request, project }) => {
    checkIssuesEnabled(project);
    const { confidential, ...given } = paramsOf(request, newIssue);
    const issue = project.addIssue({ ...acceptItem(project, given), confidential });
    changeLabels(project, issue, given.labels);
    return ok(renderItem(project, issue), 201);
  }),
  route('GET (issues/\\d+)', (call, on) => ok(renderItem(call.project, itemAt(call, on)))),
  route(`PUT ${ITEM}`, editItem),
  route(`GET ${ITEM}/participants`, (call, on) => {
    const item = itemAt(call, on);
    const commenters = notesOn(call.project, on).map(({ author }) => author.id);
    const ids = new Set([
      item.author,
      ...item.assignees,
      ...(isMergeRequest(item) ? item.reviewers : []),
      ...commenters,
    ]);
    return pageOf([...ids].map(renderUser), call.request);
  }),
];

function isMergeRequest(item: Item): item is MergeRequest {
  return 'sourceBranch' in item;
}

function checkIssuesEnabled({ hasIssues }: Project): void {
  if (!hasIssues) throw refusal(403, '403 Forbidden');
}

export function listed<T extends Item>({ request }: Call, items: T[]): T[] {
  const filter = paramsOf(request, itemFilter);
  const authorId = filter.scope === 'created_by_me' ? BOT.id : filter.author_id;
  const words = filter.search.toLowerCase().split(/\s+/);
  const searched = ({ title, description }: Item) =>
    filter.in === 'title' ? title : `${title} ${description ?? ''}`;
  const matching = items
    .filter(({ state }) => filter.state === 'all' || state === filter.state)
    .filter(({ author }) => author === (authorId ?? author))
    .filter(({ author }) => [undefined, renderUser(author).username].includes(filter.author_username))
    .filter(({ confidential }) => confidential === (filter.confidential ?? confidential))
    .filter((item) => words.every((word) => searched(item).toLowerCase().includes(word)));
  return filter.sort === 'asc' ? matching : matching.reverse();
}

/** The fields of an item that the token's user writes. */
export function acceptItem(
  project: Project,
  { title, description }: { title: string; description?: string | null },
) {
  if (title.trim() === '') throw refusal(400, { title: ["can't be blank"] });
  if ([...title].length > 255) throw refusal(400, { title: ['is too long (maximum is 255 characters)'] });
  if (Buffer.byteLength(description ?? '') > 2 ** 20)
    throw refusal(400, { description: ['is too long (maximum is 1 MiB)'] });
  return {
    title: title.trim(),
    description: description ? acceptText(project, description) : null,
    author: BOT.id,
  };
}

export function changeLabels(
  { labels }: Project,
  { on }: Item,
  added: string[],
  removed: string[] = [],
): void {
  const all = new Set([...(labels[on] ?? []), ...added]);
  labels[on] = [...all].filter((label) => label !== '' && !removed.includes(label));
}

function editItem(call: Call, on: string): StandInResponse {
  const item = itemAt(call, on);
  const changes = paramsOf(call.request, itemChanges);
  if (Object.values(changes).join('') === '') throw refusal(400, 'at least one parameter must be provided');
  const { add_labels = [], remove_labels, reviewer_ids, state_event } = changes;
  const { title, description } = acceptItem(call.project, { title: item.title, ...changes });
  Object.assign(item, { title, description: description ?? item.description });
  if (state_event) item.state = state_event === 'close' ? 'closed' : 'opened';
  if (reviewer_ids && isMergeRequest(item)) item.reviewers = reviewer_ids;
  changeLabels(call.project, item, add_labels, remove_labels);
  return ok(renderItem(call.project, item));
}
