import { TEST_SOURCE } from './api.ts';

export const after = (source_session: string | string[], agent_id: string, more: object = {}) => ({
  name: `after-${source_session}-${agent_id}`,
  event: 'agent.completed',
  source_session,
  agent_id,
  prompt: '{{CUE_SOURCE_OUTPUT}}',
  ...more,
});

export const cue = (subscriptions: object[], settings: object = {}) => ({
  ...TEST_SOURCE,
  'cue.yaml': { settings, subscriptions },
});
