import { commitTriggerStep, type Database, loadTriggerState, newId } from '@rouse/store';

export const LAUNCH_SCOPE = 'launch';

/**
 * Names this start of Rouse, for what fires once per start. A cluster gives the name.
 * Elsewhere a process that finds no leader is a new start, and one that takes over goes on with the old.
 */
export async function resolveLaunch(
  db: Database,
  given: string | undefined,
  isNew: boolean,
): Promise<string> {
  if (given) return given;
  const stored = (await loadTriggerState(db, LAUNCH_SCOPE)).get('id');
  if (!isNew && typeof stored === 'string') return stored;
  const id = newId();
  await commitTriggerStep(db, LAUNCH_SCOPE, { remember: { id } });
  return id;
}
