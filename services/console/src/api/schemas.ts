import { ACTION_KINDS } from '@rouse/actions';
import { ACTION_STATES, EVENT_STATES, MAX_LISTED_FILES, TASK_STATES } from '@rouse/core';
import { z } from 'zod';

const time = z.iso.datetime();
const nullableText = z.string().nullable();
const anyObject = z.record(z.string(), z.unknown());

export const errorSchema = z.object({ error: z.string() }).meta({ id: 'Error' });

const actionSchema = z
  .object({
    id: z.uuid(),
    kind: z.enum(ACTION_KINDS),
    platform: z.string(),
    state: z.enum(ACTION_STATES),
    reason: nullableText,
    url: nullableText,
    attempts: z.int(),
    behind_hold: z
      .boolean()
      .optional()
      .describe('It waits until a held pull request is approved or rejected.'),
    content: anyObject.optional().describe('What is posted. Lists omit it.'),
    preview: z
      .object({ summary: z.string().optional(), text: z.string().optional() })
      .optional()
      .describe('`content` for people to read: a few words, a longer text, or both. Lists omit it.'),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'Action' });

const attemptSchema = z
  .object({
    number: z.int(),
    outcome: z.enum([...TASK_STATES, 'lost']).nullable(),
    reason: nullableText,
    started_at: time,
    ended_at: time.nullable(),
  })
  .meta({ id: 'Attempt' });

export const listedTaskSchema = z
  .object({
    id: z.uuid(),
    event_id: z.uuid(),
    worker_name: z.string(),
    rule: z.string(),
    state: z.enum(TASK_STATES),
    reason: nullableText,
    error: nullableText,
    exit_code: z.int().nullable(),
    attempts: z.int(),
    history: z.array(attemptSchema),
    actions: z.array(actionSchema),
    model: nullableText,
    input_tokens: z.number().nullable(),
    output_tokens: z.number().nullable(),
    cost_usd: z
      .number()
      .nullable()
      .describe('The total over all attempts, as far as the worker reported it.'),
    created_at: time,
    started_at: time.nullable(),
    ended_at: time.nullable(),
    updated_at: time,
  })
  .meta({ id: 'ListedTask' });

const changeSchema = z
  .object({
    base: z.string().describe('The commit that was checked out.'),
    files: z
      .array(z.object({ path: z.string(), status: z.enum(['added', 'modified', 'deleted']) }))
      .describe(`The first ${MAX_LISTED_FILES}.`),
    file_count: z.int(),
    size: z.int().describe('In bytes.'),
    problem: nullableText.describe('Why it cannot be pushed. The patch may then be missing or masked.'),
  })
  .meta({ id: 'Change' });

const fieldSchema = z
  .object({ name: z.string(), text: z.string().describe('Invisible characters are written as `<U+202E>`.') })
  .meta({ id: 'Field' });

const heldActionSchema = z
  .object({
    id: z.uuid(),
    kind: z.string(),
    reason: z.string().describe('Why it is held, and what policy changed in it.'),
    digest: z.string().describe('Of this action alone.'),
    destination: z.array(fieldSchema),
    fields: z.array(fieldSchema).describe('All of its `content`, for people to read.'),
    pushes_change: z.boolean().describe("The task's `change` is part of it."),
  })
  .meta({ id: 'HeldAction' });

const holdSchema = z
  .object({
    digest: z.string().describe('Of all that is held, a patch included. Send it with an approval.'),
    prompt: z.string().optional().describe('If the task itself is held: its prompt, for people to read.'),
    actions: z.array(heldActionSchema),
  })
  .meta({ id: 'Hold' });

export const taskSchema = listedTaskSchema
  .extend({
    prompt: z.string(),
    result: anyObject.nullable(),
    change: changeSchema.optional().describe('What its last attempt left in its checkout, if it had one.'),
    hold: holdSchema.optional().describe('What waits for approval, if anything.'),
  })
  .meta({ id: 'Task' });

export const diffSchema = z
  .object({
    files: z.array(
      z.object({
        path: z.string().describe('An odd name is in quotes, with escapes.'),
        notes: z.array(z.string()).describe('Such as `deleted`, `symbolic link` or `binary`.'),
        text: z.string().describe('Its part of the patch. Invisible characters are written as `<U+202E>`.'),
        omitted_bytes: z.int(),
      }),
    ),
    omitted_files: z.int(),
  })
  .meta({ id: 'Diff' });

const verdictSchema = z
  .object({
    rule: z.string(),
    workers: z.array(z.string()),
    matched: z.boolean(),
    reason: z.string(),
    failed: z.object({ field: z.string(), expected: z.string(), actual: nullableText }).optional(),
  })
  .meta({ id: 'Verdict' });

export const listedEventSchema = z
  .object({
    id: z.uuid(),
    source: z.string(),
    type: z.string(),
    actor: z.string(),
    subject: z.string(),
    summary: z.string(),
    attrs: anyObject
      .nullable()
      .describe('Lists omit hydrated attrs, and have null here if the other attrs are large.'),
    delivery_id: nullableText,
    dedup_key: nullableText,
    state: z.enum(EVENT_STATES),
    reason: nullableText,
    tasks: z.array(listedTaskSchema),
    replay_of: z.uuid().nullable(),
    parent_task_id: z.uuid().nullable(),
    root_event_id: z.uuid().nullable(),
    depth: z.int(),
    created_at: time,
    updated_at: time,
  })
  .meta({ id: 'ListedEvent' });

export const eventSchema = listedEventSchema
  .extend({ attrs: anyObject, verdicts: z.array(verdictSchema), matched_at: time.nullable() })
  .meta({ id: 'Event' });

export const workerSchema = z
  .object({
    name: z.string(),
    runs: z.enum(['agent', 'command', 'endpoint', 'image']),
    agent: nullableText,
    image: nullableText,
    rules: z.array(z.string()),
    max_concurrent: z.int(),
    running: z.int(),
    pending: z.int(),
    held: z.int().describe('Tasks that are held, or have a held action.'),
    wait_reason: nullableText,
    budget: z.object({ tasks_per_hour: z.number().nullable(), usd_per_day: z.number().nullable() }),
    started_last_hour: z.int(),
    spent_last_day_usd: z.number(),
  })
  .meta({ id: 'Worker' });

const backlog = z.object({ size: z.int(), oldest_seconds: z.number() });

export const overviewSchema = z
  .object({
    minutes: z
      .array(z.object({ at: time, completed: z.int(), failed: z.int(), skipped: z.int(), active: z.int() }))
      .describe('The events that arrived in each of the last 60 minutes, by their state now.'),
    backlog: z.object({ match: backlog, dispatch: backlog, respond: backlog }),
    failed_last_day: z.int(),
    blocked_actions: z.int(),
    schedules: z.array(z.object({ name: z.string(), when: z.string(), next_at: time.nullable() })),
    problems: z.array(
      z.object({
        severity: z.enum(['error', 'warning']),
        file: z.string(),
        line: z.int().optional(),
        message: z.string(),
      }),
    ),
  })
  .meta({ id: 'Overview' });

export const refusalSchema = z
  .object({ source: z.string(), kind: z.string(), count: z.int(), last_reason: z.string(), last_at: time })
  .meta({ id: 'Refusal' });

export const pipelineSchema = z
  .object({
    nodes: z.array(
      z.object({
        id: z.string(),
        kind: z.enum(['source', 'rule', 'worker']),
        name: z.string(),
        detail: z.string(),
        warning: z.string().optional(),
      }),
    ),
    edges: z.array(z.object({ from: z.string(), to: z.string(), chain: z.boolean() })),
  })
  .meta({ id: 'Pipeline' });

export type OverviewView = z.infer<typeof overviewSchema>;
export type RefusalView = z.infer<typeof refusalSchema>;
export type PipelineView = z.infer<typeof pipelineSchema>;
export type VerdictView = z.infer<typeof verdictSchema>;
export type ActionView = z.infer<typeof actionSchema>;
export type ListedTaskView = z.infer<typeof listedTaskSchema>;
export type TaskView = z.infer<typeof taskSchema>;
export type ChangeView = z.infer<typeof changeSchema>;
export type DiffView = z.infer<typeof diffSchema>;
export type FieldView = z.infer<typeof fieldSchema>;
export type HeldActionView = z.infer<typeof heldActionSchema>;
export type HoldView = z.infer<typeof holdSchema>;
export type ListedEventView = z.infer<typeof listedEventSchema>;
export type EventView = z.infer<typeof eventSchema>;
export type WorkerView = z.infer<typeof workerSchema>;
