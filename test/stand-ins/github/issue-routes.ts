import { z } from 'zod';
import type { StandInResponse } from '../server.ts';
import { type Call, ITEMS, isSame, itemOf, on } from './endpoint.ts';
import { associationOf, renderIssue } from './render.ts';
import type { Issue } from './repository.ts';
import { bodyOf, found, ok, paged, parseBody, Refusal, unprocessable, validate } from './responses.ts';

const newIssue = z.object({
  title: z.string(),
  body: z.string().optional(),
  labels: z.array(z.string()).default([]),
});
const itemChanges = z.object({
  title: z.string().optional(),
  body: z.string().optional(),
  state: z.enum(['open', 'closed']).optional(),
});

export const issueRoutes = [
  on('GET /issues', ['issues'], listIssues),
  on('POST /issues', ['issues'], addIssue),
  on('GET /issues/*', ITEMS, (call, number) => ok(renderIssue(itemOf(call, number)))),
  on('PATCH /issues/*', ITEMS, (call, number) => ok(renderIssue(editItem(call, itemOf(call, number))))),
  on('POST /issues/*/labels', ITEMS, addLabels),
  on('DELETE /issues/*/labels/*', ITEMS, removeLabel),
];

export function listed({ request: { query }, repository }: Call): Issue[] {
  const state = query.get('state') ?? 'open';
  validate(['open', 'closed', 'all'].includes(state), 'state is invalid');
  const time = query.get('sort') === 'updated' ? 'updatedAt' : 'createdAt';
  const items = repository.items.filter((item) => state === 'all' || item.state === state);
  items.sort((a, b) => a[time].getTime() - b[time].getTime() || a.number - b.number);
  return query.get('direction') === 'asc' ? items : items.reverse();
}

function listIssues(call: Call): StandInResponse {
  const { query } = call.request;
  const since = new Date(query.get('since') ?? 0);
  const labels = query.get('labels')?.split(',') ?? [];
  const items = listed(call)
    .filter((item) => isSame(item.author, query.get('creator') ?? item.author))
    .filter((item) => item.updatedAt >= since)
    .filter((item) => labels.every((label) => item.labels.some((had) => isSame(had, label))));
  return paged(call.request, items.map(renderIssue));
}

function addIssue({ request, repository, grant }: Call): StandInResponse {
  if (!repository.hasIssues) throw new Refusal(410, 'Issues has been disabled in this repository.');
  const { title, body = null, labels } = parseBody(request, newIssue);
  checkText('Issue', title, body);
  const tooLong = labels.find((label) => [...label].length > 50);
  if (tooLong) throw unprocessable({ resource: 'Label', field: 'name', code: 'invalid', value: tooLong });
  const author = found(grant).login;
  const association = associationOf(author, repository);
  return ok(
    renderIssue(repository.addIssue({ title: title.trim(), body, labels, author, association })),
    201,
  );
}

export function editItem<Item extends Issue>({ request }: Call, item: Item): Item {
  const changes = parseBody(request, itemChanges);
  checkText('Issue', changes.title ?? item.title, changes.body ?? item.body);
  return Object.assign(item, changes, { updatedAt: new Date() });
}

export function checkText(resource: string, title: string, body: string | null): void {
  const tooLong = (field: string, limit: number) =>
    unprocessable({
      resource,
      field,
      code: 'custom',
      message: `${field} is too long (maximum is ${limit} characters)`,
    });
  if (title.trim() === '') throw unprocessable({ resource, field: 'title', code: 'missing_field' });
  if ([...title].length > 256) throw tooLong('title', 256);
  if ([...(body ?? '')].length > 65_536) throw tooLong('body', 65_536);
}

function addLabels(call: Call, number: string): StandInResponse {
  const item = itemOf(call, number);
  const { labels } = bodyOf(call.request);
  validate(Array.isArray(labels) && labels.length > 0, 'labels must be a list of at least one name');
  for (const label of labels)
    validate([...label].length <= 50, 'name is too long (maximum is 50 characters)');
  for (const label of labels) if (!item.labels.some((had) => isSame(had, label))) item.labels.push(label);
  return { status: 200, body: renderIssue(item).labels };
}

function removeLabel(call: Call, number: string, label: string): StandInResponse {
  const item = itemOf(call, number);
  const had = item.labels.find((each) => isSame(each, label));
  item.labels.splice(item.labels.indexOf(found(had, 'Label does not exist')), 1);
  return { status: 200, body: renderIssue(item).labels };
}
