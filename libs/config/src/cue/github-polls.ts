import type { PollState, SubscriptionTrigger } from '@rouse/core';
import { matching, minutesToMs, oneOf } from '../schemas/values.ts';
import type { Entry } from '../yaml/entry.ts';

const POLL_MINUTES = 5;

export const pollKeys = {
  repo: matching(/^[\w-]+\/(?!\.\.?$)[\w.-]+$/, 'OWNER/NAME')
    .optional()
    .describe("The GitHub repository to poll. Default: that of the workspace's git remote."),
  gh_state: oneOf<PollState>(['open', 'closed', 'merged', 'all'])
    .optional()
    .describe('Which items to poll for. Default: open.'),
};

interface WrittenPoll {
  repo?: string;
  gh_state?: PollState;
  poll_minutes?: number;
}

function pollFor(items: 'pull_request' | 'issue') {
  return {
    keys: ['repo', 'gh_state', 'poll_minutes'] as const,
    triggerOf(written: WrittenPoll, entry: Entry): SubscriptionTrigger | undefined {
      const { repo, gh_state: state = 'open', poll_minutes = POLL_MINUTES } = written;
      if (items === 'issue' && state === 'merged') {
        return entry.at('gh_state').error('An issue cannot be merged. Use open, closed or all.');
      }
      return { kind: 'poll', items, repo, state, pollMs: minutesToMs(poll_minutes) };
    },
  };
}

export const POLL_EVENTS = {
  'github.pull_request': pollFor('pull_request'),
  'github.issue': pollFor('issue'),
};
