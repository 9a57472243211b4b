import { z } from 'zod';
import type { Env } from './adapters/adapter.ts';

/** The variable through which the dispatcher tells the entry point what may be written back. */
export const ACTIONS_VARIABLE = 'ROUSE_AGENT_ACTIONS';

const allowedActionsSchema = z.object({
  comment: z.object({ maxLength: z.number().optional(), anyTarget: z.boolean() }).optional(),
  status: z.object({}).optional(),
  labels: z.object({ allowed: z.array(z.string()).optional(), blocked: z.array(z.string()) }).optional(),
  commit: z.object({ maxSize: z.number().optional() }).optional(),
});

/** An action that is absent is not allowed. The responder enforces the policy; this only informs the agent. */
export type AllowedActions = z.infer<typeof allowedActionsSchema>;

export function readAllowedActions(env: Env): AllowedActions {
  try {
    return allowedActionsSchema.parse(JSON.parse(env[ACTIONS_VARIABLE] ?? '{}'));
  } catch (cause) {
    throw new Error(`${ACTIONS_VARIABLE} is set by Rouse, and this value cannot be read`, { cause });
  }
}
