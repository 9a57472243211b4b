import type { StatusState } from '@rouse/core';
import type { ServiceContext } from '@rouse/runtime';
import {
  hasClosingAction,
  inTransaction,
  type Lease,
  type LoadedTask,
  lockLeased,
  type PlannedAction,
  planActions,
} from '@rouse/store';
import { stickyKeyOf } from './sticky-key.ts';

/**
 * Plans the `pending` status together with a final one, which waits for the task's end and is then replaced.
 * So however the task ends, even while no dispatcher has it, the status does not stay pending.
 */
export async function announcePending(
  { db, queues }: ServiceContext,
  task: LoadedTask,
  lease: Lease,
): Promise<void> {
  function status(state: StatusState, description: string): PlannedAction {
    const action = { kind: 'status', state, description, context: task.worker.statusContext } as const;
    return {
      taskId: task.id,
      platform: task.destination.platform,
      action,
      closing: state !== 'pending',
      stickyKey: stickyKeyOf(action, task),
    };
  }

  await inTransaction(db, async (tx) => {
    if ((await lockLeased(tx, [lease])).length === 0) return;
    // An earlier attempt of this run, lost or put back, has announced it already.
    if (await hasClosingAction(tx, task.id)) return;
    await planActions(tx, [
      status('pending', 'Running.'),
      status('error', 'The task did not finish (cancelled).'),
    ]);
  });
  queues.send('respond', [task.id]);
}
