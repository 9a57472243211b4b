import type { ServiceContext } from '@rouse/runtime';
import {
  hasClosingAction,
  inTransaction,
  type Lease,
  type LoadedTask,
  lockLeased,
  planActions,
} from '@rouse/store';
import { exemptFromHold, planResult } from './plan-write-back.ts';

/**
 * Plans the `pending` status together with a final one, which waits for the task's end and is then replaced.
 * So the status does not stay pending, even if the task ends while no dispatcher has it.
 */
export async function announcePending(
  { db, queues }: Pick<ServiceContext, 'db' | 'queues'>,
  task: LoadedTask,
  lease: Lease,
): Promise<void> {
  const pending = planResult(task, { status: { state: 'pending', description: 'Running.' } });
  const final = planResult(task, {
    status: { state: 'error', description: 'The task did not finish (cancelled).' },
  });
  const statuses = [...pending, ...final.map((planned) => ({ ...planned, closing: true }))];

  await inTransaction(db, async (tx) => {
    if ((await lockLeased(tx, [lease])).length === 0) return;
    // An earlier attempt of this run, lost or put back, has announced it already.
    if (await hasClosingAction(tx, task.id)) return;
    await planActions(
      tx,
      statuses.map((planned) => exemptFromHold(task, planned)),
    );
  });
  queues.send('respond', [task.id]);
}
