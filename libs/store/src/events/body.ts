import { promisify } from 'node:util';
import { deflateRaw, deflateRawSync, inflateRaw } from 'node:zlib';
import type { Json } from '@rouse/core';
import { eq } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { eventPayloads } from '../schema/index.ts';

const FASTEST = { level: 1 };

/** Below this, handing the work to another thread costs more than doing it. */
const INLINE_BYTES = 128 * 1024;

/** Deflating a body takes less time than Postgres needs to log the bytes that it saves. */
export async function packBody(json: Buffer | string): Promise<Buffer> {
  return json.length <= INLINE_BYTES ? deflateRawSync(json, FASTEST) : promisify(deflateRaw)(json, FASTEST);
}

/** The webhook's body, or undefined if the event has none or it is not JSON. */
export async function loadPayload(db: Db, eventId: string): Promise<Json | undefined> {
  const [row] = await db
    .select({ body: eventPayloads.body })
    .from(eventPayloads)
    .where(eq(eventPayloads.eventId, eventId));
  if (!row?.body) return undefined;
  const text = new TextDecoder().decode(await promisify(inflateRaw)(row.body));
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
