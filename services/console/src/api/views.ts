import { previewOf } from '@rouse/actions';
import type { ChangeSummary } from '@rouse/core';
import type {
  EventDetail,
  ListedAction,
  ListedAttempt,
  ListedEvent,
  ListedTask,
  TaskDetail,
} from '@rouse/store';
import type {
  ActionView,
  ChangeView,
  EventView,
  ListedEventView,
  ListedTaskView,
  TaskView,
} from './schemas.ts';

const BEHIND_HOLD = 'Waits until the pull request is approved or rejected.';

export function listedEventView(event: ListedEvent, tasks: ListedTask[]): ListedEventView {
  return {
    id: event.id,
    source: event.source,
    type: event.type,
    actor: event.actor,
    subject: event.subject,
    summary: event.summary,
    attrs: event.attrs,
    delivery_id: event.deliveryId,
    dedup_key: event.dedupKey,
    state: event.state,
    reason: event.reason,
    tasks: tasks.filter(({ eventId }) => eventId === event.id).map(listedTaskView),
    replay_of: event.replayOf,
    parent_task_id: event.parentTaskId,
    root_event_id: event.rootEventId,
    depth: event.depth,
    created_at: event.createdAt.toISOString(),
    updated_at: event.updatedAt.toISOString(),
  };
}

export function eventView(event: EventDetail, tasks: ListedTask[]): EventView {
  return {
    ...listedEventView(event, tasks),
    attrs: event.attrs ?? {},
    verdicts: event.verdicts,
    matched_at: event.matchedAt?.toISOString() ?? null,
  };
}

export function listedTaskView(task: ListedTask): ListedTaskView {
  return {
    id: task.id,
    event_id: task.eventId,
    worker_name: task.workerName,
    rule: task.rule,
    state: task.state,
    reason: task.reason,
    error: task.error,
    exit_code: task.exitCode,
    attempts: task.attempts,
    history: task.history.map(attemptView),
    actions: task.actions.map(actionView),
    model: task.history.findLast(({ model }) => model !== null)?.model ?? null,
    input_tokens: total(task.history.map(({ inputTokens }) => inputTokens)),
    output_tokens: total(task.history.map(({ outputTokens }) => outputTokens)),
    cost_usd: total(task.history.map(({ costUsd }) => costUsd)),
    created_at: task.createdAt.toISOString(),
    started_at: task.startedAt?.toISOString() ?? null,
    ended_at: task.endedAt?.toISOString() ?? null,
    updated_at: task.updatedAt.toISOString(),
  };
}

export function taskView(task: TaskDetail): TaskView {
  return {
    ...listedTaskView(task),
    actions: task.actions.map((action) => ({
      ...actionView(action),
      content: { ...action.action },
      preview: previewOf(action.action),
    })),
    prompt: task.prompt,
    result: task.result && { ...task.result },
    change: task.change && changeView(task.change),
  };
}

function changeView({ base, files, fileCount, size, problem }: ChangeSummary): ChangeView {
  return { base, files, file_count: fileCount, size, problem: problem ?? null };
}

function attemptView({
  number,
  outcome,
  reason,
  startedAt,
  endedAt,
}: ListedAttempt): ListedTaskView['history'][number] {
  return {
    number,
    outcome,
    reason,
    started_at: startedAt.toISOString(),
    ended_at: endedAt?.toISOString() ?? null,
  };
}

function actionView({
  id,
  action,
  platform,
  state,
  reason,
  url,
  attempts,
  isBehindHold,
  createdAt,
  updatedAt,
}: ListedAction): ActionView {
  const times = { created_at: createdAt.toISOString(), updated_at: updatedAt.toISOString() };
  const waiting = isBehindHold ? { behind_hold: true, reason: BEHIND_HOLD } : {};
  return { id, kind: action.kind, platform, state, reason, url, attempts, ...waiting, ...times };
}

/** Null where nothing was reported, which is not the same as zero. */
function total(amounts: (number | null)[]): number | null {
  const reported = amounts.filter((amount) => amount !== null);
  return reported.length > 0 ? reported.reduce((sum, amount) => sum + amount) : null;
}
