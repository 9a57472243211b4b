import { connectDatabase, readSettings } from '@rouse/runtime';
import { quietLog } from '../open-project.ts';
import { print } from '../output/print.ts';

export async function migrate(dir: string | undefined, { dataDir }: { dataDir?: string }): Promise<void> {
  const postgres = await connectDatabase(readSettings({ dir, dataDir }), quietLog);
  await postgres.stop();
  print('The schema is up to date.');
}
