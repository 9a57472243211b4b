import { createRoute } from '@hono/zod-openapi';
import { describeIssues } from '@rouse/core';
import type { ServiceContext } from '@rouse/runtime';
import {
  type Decision,
  findTaskIdOfAction,
  operateTask,
  TASK_OPERATIONS,
  type TaskOperation,
} from '@rouse/store';
import type { HonoRequest } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { loadTaskView } from './load-task-view.ts';
import { type Api, CONFLICT, found, idParam, json, NOT_FOUND } from './route-parts.ts';
import { type TaskView, taskSchema } from './schemas.ts';

const SUMMARIES: Record<TaskOperation, string> = {
  approve: 'Let a held task run, or send its held actions',
  reject: 'Cancel a held task, or its held actions',
  cancel: 'Stop a task, and cancel its remaining write-back',
  retry: 'Run a task again; if it completed, retry only its remaining write-back',
};

const ACTION_SUMMARIES = { approve: 'Send one held action', reject: 'Cancel one held action' };

const DECISIONS = ['approve', 'reject'] as const;

const decisionSchema = z.object({ digest: z.string().optional() });

// Not a zod schema, since the router would then refuse an empty body that is declared to be JSON.
const decisionBody = {
  description: 'With the `digest` of a `hold`, the answer is 409 if anything else is held by now.',
  content: {
    'application/json': { schema: { type: 'object', properties: { digest: { type: 'string' } } } },
  },
} as const;

const responses = { 200: json(taskSchema, 'The task.'), ...NOT_FOUND, ...CONFLICT };

const showAction = createRoute({
  method: 'get',
  path: '/action/{id}/task',
  summary: 'Show the task that an action belongs to',
  request: { params: idParam },
  responses: { 200: json(taskSchema, 'The task.'), ...NOT_FOUND },
});

export function addOperationRoutes(
  api: Api,
  { db, queues, log }: Pick<ServiceContext, 'db' | 'queues' | 'log'>,
): void {
  async function operate(id: string, operation: TaskOperation, decision: Decision): Promise<TaskView> {
    const { workerName } = await operateTask(db, id, operation, decision);
    log.info(
      { task: id, operation, action: decision.actionId, digest: decision.digest },
      'an operator acted',
    );
    queues.send('dispatch', [workerName]);
    queues.send('respond', [id]);
    return loadTaskView(db, id);
  }

  async function taskIdOf(actionId: string): Promise<string> {
    return found(await findTaskIdOfAction(db, actionId), 'action', actionId);
  }

  for (const operation of TASK_OPERATIONS) {
    const isDecision = DECISIONS.some((decision) => decision === operation);
    const route = createRoute({
      method: 'post',
      path: `/task/{id}/${operation}`,
      summary: SUMMARIES[operation],
      request: { params: idParam, body: isDecision ? decisionBody : undefined },
      responses,
    });
    api.openapi(route, async (c) => {
      const decision = isDecision ? await readDecision(c.req) : {};
      return c.json(await operate(c.req.valid('param').id, operation, decision), 200);
    });
  }

  for (const operation of DECISIONS) {
    const route = createRoute({
      method: 'post',
      path: `/action/{id}/${operation}`,
      summary: ACTION_SUMMARIES[operation],
      request: { params: idParam, body: decisionBody },
      responses,
    });
    api.openapi(route, async (c) => {
      const actionId = c.req.valid('param').id.toLowerCase();
      const decision = { ...(await readDecision(c.req)), actionId };
      return c.json(await operate(await taskIdOf(actionId), operation, decision), 200);
    });
  }

  api.openapi(showAction, async (c) =>
    c.json(await loadTaskView(db, await taskIdOf(c.req.valid('param').id)), 200),
  );
}

/** It is read whatever its content type, since a digest that was ignored would approve what nobody saw. */
async function readDecision(request: Pick<HonoRequest, 'text' | 'json'>): Promise<Decision> {
  // Scripts for the first release may send any body, which it ignored.
  if (!/digest/i.test(await request.text())) return {};
  const body: unknown = await request.json().catch(() => {
    throw new HTTPException(400, { message: 'The body must be empty, or JSON such as {"digest": "…"}.' });
  });
  const parsed = decisionSchema.safeParse(body);
  if (!parsed.success) throw new HTTPException(400, { message: describeIssues(parsed.error) });
  return parsed.data;
}
