import { cleanText } from '@rouse/core';
import { customType, type PgTimestampBuilderInitial, timestamp } from 'drizzle-orm/pg-core';
import { storableJson } from '../storable-json.ts';

/** Takes any string: what Postgres would refuse is replaced on the way in. */
export const text = customType<{ data: string }>({ dataType: () => 'text', toDriver: cleanText });

export const jsonb = customType<{ data: unknown }>({ dataType: () => 'jsonb', toDriver: storableJson });

export const bytea = customType<{ data: Buffer }>({ dataType: () => 'bytea' });

export function instant(): PgTimestampBuilderInitial<''> {
  return timestamp({ withTimezone: true });
}
