import type { AnyAction } from '@rouse/core';
import { and, eq } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { newId, optionalKey } from '../keys.ts';
import { actions } from '../schema/index.ts';
import { isAnyOf } from '../sql.ts';

export interface PlannedAction {
  taskId: string;
  platform: string;
  action: AnyAction;
  closing?: boolean;
  /** It is sent as it is, and never held. */
  approved?: boolean;
  stickyKey?: string;
}

/** Adds to the ledger, in order. */
export async function planActions(db: Db, planned: PlannedAction[]): Promise<void> {
  if (planned.length === 0) return;
  const rows = planned.map((action) => ({
    ...action,
    id: newId(),
    stickyKey: optionalKey(action.stickyKey),
  }));
  await db.insert(actions).values(rows);
}

const isUnsentClosing = and(actions.closing, eq(actions.state, 'pending'));

export async function hasClosingAction(db: Db, taskId: string): Promise<boolean> {
  return (await db.$count(actions, and(eq(actions.taskId, taskId), isUnsentClosing))) > 0;
}

/** Removes the tasks' final statuses that are yet to be sent, to replace them. Returns the ids of the tasks that had one. */
export async function withdrawClosingActions(tx: Db, taskIds: string[]): Promise<Set<string>> {
  if (taskIds.length === 0) return new Set();
  const rows = await tx
    .delete(actions)
    .where(and(isAnyOf(actions.taskId, taskIds), isUnsentClosing))
    .returning({ taskId: actions.taskId });
  return new Set(rows.map(({ taskId }) => taskId));
}
