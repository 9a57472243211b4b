import type { HttpBindings } from '@hono/node-server';
import type { OpenAPIHono } from '@hono/zod-openapi';
import { NotFoundError } from '@rouse/store';
import { z } from 'zod';
import { errorSchema } from './schemas.ts';

export type Api = OpenAPIHono<{ Bindings: HttpBindings }>;

interface JsonContent<Schema> {
  description: string;
  content: { 'application/json': { schema: Schema } };
}

export function json<Schema extends z.ZodType>(schema: Schema, description: string): JsonContent<Schema> {
  return { description, content: { 'application/json': { schema } } };
}

export const NOT_FOUND = { 404: json(errorSchema, 'There is no such record.') };
export const CONFLICT = { 409: json(errorSchema, "The record's state forbids it.") };

export const idParam = z.object({ id: z.guid() });

/** An empty value, as a form sends it, is no filter. */
export function filter<Schema extends z.ZodType>(
  schema: Schema,
): z.ZodType<z.infer<Schema> | undefined, unknown> {
  return z.preprocess((value) => (value === '' ? undefined : value), schema.optional()).optional();
}

export const listQuery = z.object({
  source: filter(z.string()),
  worker: filter(z.string()),
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  before: filter(z.guid()).describe('Only those older than this id: the last of the previous page.'),
});

export function found<Found>(
  record: Found | undefined,
  kind: 'event' | 'task' | 'action',
  id: string,
): Found {
  if (record === undefined) throw new NotFoundError(`There is no ${kind} ${id}.`);
  return record;
}
