import { z } from 'zod';

/** The variable through which the dispatcher tells the entry point what may be written back. */
export const ACTIONS_VARIABLE = 'ROUSE_AGENT_ACTIONS';

/** An action that is absent is not allowed. The responder enforces the policy; this only informs the agent. */
export const allowedActionsSchema = z.object({
  comment: z.object({ maxLength: z.number().optional(), anyTarget: z.boolean() }).optional(),
  status: z.object({}).optional(),
  labels: z.object({ allowed: z.array(z.string()).optional(), blocked: z.array(z.string()) }).optional(),
  commit: z.object({ maxSize: z.number().optional() }).optional(),
});

export type AllowedActions = z.infer<typeof allowedActionsSchema>;
