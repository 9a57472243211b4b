import { z } from 'zod';
import type { JsonObject } from './json.ts';

export const MAX_RESULT_BYTES = 4 * 1024 * 1024;

const STATUS_STATES = ['success', 'failure', 'error', 'pending'] as const;
export type StatusState = (typeof STATUS_STATES)[number];

/** What a worker returns. `metadata` may report `model`, `input_tokens`, `output_tokens` and `cost_usd`. */
export interface Result {
  output?: string;
  comment?: { body: string; target?: string };
  status?: { state: StatusState; description?: string };
  labels?: { add?: string[]; remove?: string[] };
  commit?: { diff: string; message?: string };
  metadata?: JsonObject;
}

const labelNames = z.array(z.string().min(1)).max(100).optional();

export const resultFields: { [Field in keyof Result]-?: z.ZodType<NonNullable<Result[Field]>> } = {
  output: z.string(),
  comment: z.strictObject({
    body: z.string(),
    target: z
      .string()
      .regex(/^((pr|issue):[1-9]\d*)?$/, 'expected pr:NUMBER or issue:NUMBER')
      .optional(),
  }),
  status: z.strictObject({ state: z.enum(STATUS_STATES), description: z.string().optional() }),
  labels: z.strictObject({ add: labelNames, remove: labelNames }),
  commit: z.strictObject({ diff: z.string().min(1), message: z.string().optional() }),
  metadata: z.record(z.string(), z.json()),
};
