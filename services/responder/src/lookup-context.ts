import { definitionOf, placeOf } from '@rouse/actions';
import { type LookupContext, NotApplicableError } from '@rouse/core';
import { type ClaimedAction, type Db, expectEchoes, type LoadedTask, laterActions } from '@rouse/store';

/** What a handler needs to find the action's posts. Throws if the ledger already shows that the action is outdated. */
export async function lookupContextOf(
  db: Db,
  { places, origin }: LoadedTask,
  { id, action, stickyKey }: ClaimedAction,
  signal: AbortSignal,
): Promise<LookupContext> {
  const context = {
    destination: places[placeOf(action.kind)],
    marker: id,
    signal,
    expectEcho: (key: string) => expectEchoes(db, id, [key]),
  };
  if (stickyKey === null) return { ...context, laterMarkers: [] };
  const later = await laterActions(db, stickyKey, origin.id);
  const { outdatedReason } = definitionOf(action.kind);
  if (outdatedReason === undefined)
    return { ...context, stickyKey, laterMarkers: later.map((each) => each.id) };
  if (later.some(({ state }) => state === 'done')) throw new NotApplicableError(outdatedReason);
  return context;
}
