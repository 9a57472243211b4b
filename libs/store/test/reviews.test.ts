import { closeDatabase, migrate, openDatabase, pruneReviews } from '@rouse/store';
import { expect, onTestFinished, test } from 'vitest';
import { createDatabase, query } from '../../../test/support/database.ts';
import { createRecordingLog } from '../../../test/support/recording-log.ts';

test('a review is kept for a year', async () => {
  const url = await createDatabase();
  await migrate(url);
  const db = openDatabase({ url, poolSize: 1, log: createRecordingLog() });
  onTestFinished(() => closeDatabase(db));
  await query(
    url,
    `insert into reviews (action_id, key, origin_id, sticky_key, resolved, created_at)
     select gen_random_uuid(), days, gen_random_uuid(), '', '[]', now() - days * interval '1 day'
     from unnest(array[364, 366]) as days`,
  );

  expect(await pruneReviews(db, 10)).toBe(1);
  expect(await query(url, 'select key from reviews')).toEqual([{ key: '364' }]);
});
