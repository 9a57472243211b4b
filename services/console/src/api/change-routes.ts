import { createRoute } from '@hono/zod-openapi';
import { ACTIVE_TASK_STATES } from '@rouse/core';
import type { ServiceContext } from '@rouse/runtime';
import { type Db, findTask, loadPatch, NotFoundError, type TaskDetail } from '@rouse/store';
import { z } from 'zod';
import { diffOf } from '../display/diff-of.ts';
import { type Api, found, idParam, json } from './route-parts.ts';
import { diffSchema, errorSchema } from './schemas.ts';

const NO_CHANGE = {
  404: json(errorSchema, 'There is no such task, or it has no patch. The error says why.'),
};

const patch = createRoute({
  method: 'get',
  path: '/task/{id}/patch',
  summary: "Download a task's change",
  request: { params: idParam },
  responses: {
    200: {
      description: 'The exact bytes, for `git apply` on the commit `change.base`.',
      content: { 'application/octet-stream': { schema: { type: 'string', format: 'binary' } } },
    },
    ...NO_CHANGE,
  },
});

const limit = z.coerce.number().int().min(1).optional();

const diff = createRoute({
  method: 'get',
  path: '/task/{id}/diff',
  summary: "Show a task's change, for people to read",
  request: { params: idParam, query: z.object({ max_bytes: limit, max_files: limit }) },
  responses: { 200: json(diffSchema, 'The change by file. Without limits, all of it.'), ...NO_CHANGE },
});

export function addChangeRoutes(api: Api, { db }: Pick<ServiceContext, 'db'>): void {
  api.openapi(patch, async (c) => {
    const { id } = c.req.valid('param');
    return c.body(new Uint8Array(await patchOf(db, id)), 200, {
      'Content-Type': 'application/octet-stream',
      'Content-Disposition': `attachment; filename="${id}.patch"`,
    });
  });

  api.openapi(diff, async (c) => {
    const { max_bytes: maxBytes, max_files: maxFiles } = c.req.valid('query');
    return c.json(diffOf(await patchOf(db, c.req.valid('param').id), { maxBytes, maxFiles }), 200);
  });
}

async function patchOf(db: Db, id: string): Promise<Buffer> {
  const task = found(await findTask(db, id), 'task', id);
  const bytes = await loadPatch(db, { taskId: id, attempt: task.attempts });
  if (bytes.length === 0) throw new NotFoundError(`Task ${id} has no patch. ${whyNoPatch(task)}`);
  return bytes;
}

function whyNoPatch({ change, state }: TaskDetail): string {
  if (change) return change.problem ?? 'It changed nothing in its checkout.';
  if (ACTIVE_TASK_STATES.includes(state)) return `It has not ended: it is ${state}.`;
  return 'It had no checkout, or ended before its changes could be collected.';
}
