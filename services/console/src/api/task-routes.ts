import { createRoute } from '@hono/zod-openapi';
import { TASK_STATES } from '@rouse/core';
import type { ServiceContext } from '@rouse/runtime';
import { listTasks, NotFoundError, readLog, submitTask } from '@rouse/store';
import { z } from 'zod';
import { loadTaskView } from './load-task-view.ts';
import { type Api, filter, found, idParam, json, listQuery, NOT_FOUND } from './route-parts.ts';
import { listedTaskSchema, taskSchema } from './schemas.ts';
import { listedTaskView } from './views.ts';

const list = createRoute({
  method: 'get',
  path: '/tasks',
  summary: 'List tasks, newest first',
  request: {
    query: listQuery.extend({
      state: filter(z.enum(TASK_STATES)).describe('`held` also finds those with a held action.'),
    }),
  },
  responses: { 200: json(z.array(listedTaskSchema), 'The tasks, without prompts and results.') },
});

const show = createRoute({
  method: 'get',
  path: '/task/{id}',
  summary: 'Show a task, with its prompt, result and write-back',
  request: { params: idParam },
  responses: { 200: json(taskSchema, 'The task.'), ...NOT_FOUND },
});

const logs = createRoute({
  method: 'get',
  path: '/task/{id}/logs',
  summary: "Read a task's log",
  request: { params: idParam, query: z.object({ after: z.coerce.number().int().min(0).default(0) }) },
  responses: {
    200: {
      description:
        'The log. To follow it, send X-Log-Cursor back as `after` until X-Task-State is a final state.',
      content: { 'text/plain': { schema: z.string() } },
    },
    ...NOT_FOUND,
  },
});

const submission = z.object({ worker: z.string(), prompt: z.string().min(1) });

const submit = createRoute({
  method: 'post',
  path: '/task',
  summary: 'Give a worker a prompt',
  request: {
    body: { ...json(submission, 'The prompt is taken as it is, not as a template.'), required: true },
  },
  responses: { 202: json(taskSchema, 'The new task.'), ...NOT_FOUND },
});

export function addTaskRoutes(
  api: Api,
  { db, queues, config }: Pick<ServiceContext, 'db' | 'queues' | 'config'>,
): void {
  api.openapi(list, async (c) =>
    c.json((await listTasks(db, c.req.valid('query'))).map(listedTaskView), 200),
  );

  api.openapi(show, async (c) => c.json(await loadTaskView(db, c.req.valid('param').id), 200));

  api.openapi(logs, async (c) => {
    const { id } = c.req.valid('param');
    const { text, cursor, state } = found(await readLog(db, id, c.req.valid('query').after), 'task', id);
    return c.text(text, 200, { 'X-Log-Cursor': String(cursor), 'X-Task-State': state });
  });

  api.openapi(submit, async (c) => {
    const { worker: name, prompt } = c.req.valid('json');
    const { workers } = config.current();
    const worker = workers.get(name);
    if (!worker)
      throw new NotFoundError(`There is no worker "${name}". There are: ${[...workers.keys()].join(', ')}.`);
    const id = await submitTask(db, worker, prompt);
    queues.send('dispatch', [name]);
    return c.json(await loadTaskView(db, id), 202);
  });
}
