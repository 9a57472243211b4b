import { placeOf } from '@rouse/actions';
import type { Destination } from '@rouse/core';
import { type Db, findTask, type HeldAction, type Hold, loadTasks, type TaskDetail } from '@rouse/store';
import { fieldsOf } from '../display/fields-of.ts';
import { makeVisible } from '../display/make-visible.ts';
import { found } from './route-parts.ts';
import type { HeldActionView, HoldView, TaskView } from './schemas.ts';
import { taskView } from './views.ts';

/** The attrs that narrow a destination down from its repository or chat. */
const LOCATING_ATTRS = ['number', 'url', 'ref', 'head_branch', 'head_sha', 'thread_ts', 'message_thread_id'];

export async function loadTaskView(db: Db, id: string): Promise<TaskView> {
  const task = found(await findTask(db, id), 'task', id);
  return { ...taskView(task), hold: task.hold && (await holdView(db, task, task.hold)) };
}

async function holdView(db: Db, task: TaskDetail, { digest, actions }: Hold): Promise<HoldView> {
  if (task.state === 'held') return { digest, prompt: makeVisible(task.prompt), actions: [] };
  const [loaded] = await loadTasks(db, [task.id]);
  const { places } = found(loaded, 'task', task.id);
  return { digest, actions: actions.map((held) => heldActionView(held, places[placeOf(held.action.kind)])) };
}

function heldActionView(
  { id, reason, digest, action }: HeldAction,
  destination: Destination,
): HeldActionView {
  const { platform, subject, attrs } = destination;
  const locators = LOCATING_ATTRS.filter((name) => attrs[name]).map((name) => [name, attrs[name]]);
  const { kind, ...content } = action;
  const pushesChange = kind === 'pull_request';
  return {
    id,
    kind,
    reason: makeVisible(reason ?? '').replaceAll('\n', ' '),
    digest,
    destination: fieldsOf({ platform, subject, ...Object.fromEntries(locators) }),
    // The change is shown as a diff instead.
    fields: fieldsOf(pushesChange ? { ...content, change: undefined } : content),
    pushes_change: pushesChange,
  };
}
