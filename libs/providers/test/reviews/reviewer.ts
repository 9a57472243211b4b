import { randomUUID } from 'node:crypto';
import { review } from '@rouse/actions';
import type { ActionContext, Attrs, RecordedReview } from '@rouse/core';
import type { ReviewedPull } from '../../../../test/support/reviewed-pull.ts';
import { github } from '../../src/github/index.ts';
import { gitlab } from '../../src/gitlab/index.ts';
import { contextFor, drive } from '../drive-platform.ts';
import { present, secretsOf, signal } from '../github-setup.ts';

export const FIVE = { path: 'app.js', line: 5, body: 'Do not eval five.' };
export const THIRTY = { path: 'app.js', line: 30, body: 'Do not eval thirty.' };
export const ELSEWHERE = { path: 'app.js', line: 20, body: 'This is not in the diff.' };

/** One worker, with what the responder and the matcher do for it. */
export function reviewerOf(pull: Pick<ReviewedPull, 'platform' | 'secrets' | 'destination'>, name = 'w') {
  const { provider, perform, part } = drive({ github, gitlab }[pull.platform], secretsOf(pull.secrets));
  const reviews: RecordedReview[] = [];
  const echoes: string[] = [];

  /** An action for the present head. Each `send` is one attempt at it. */
  function plan(result: object, maxComments = 30) {
    const destination = pull.destination();
    const context = { destination, workerName: name, statusContext: name, isRepository: true };
    const action = { ...review.plan(review.result.parse(result), context)[0], maxComments };
    const expectEcho = async (key: string) => void echoes.push(key);
    const sending = contextFor(destination, {
      marker: randomUUID(),
      stickyKey: name,
      expectEcho,
      loadReviews: async () => reviews,
    });
    async function send(overrides: Partial<ActionContext> = {}) {
      const receipt = await perform(action, { ...sending, ...overrides });
      const { commit = null, resolved } = action;
      reviews.push({ stickyKey: name, commit, url: receipt.url ?? null, resolved });
      return receipt;
    }
    return { action, context: sending, send };
  }

  const event = () => ({
    ...pull.destination(),
    id: 'e',
    source: pull.platform,
    actor: '',
    createdAt: new Date(),
  });
  const isTrusted = (actor: string, attrs: Attrs) =>
    part('repositories').isTrusted({ ...event(), actor, attrs: { ...event().attrs, ...attrs } }, signal);
  const history = present(provider.reviewHistory);
  const findings = () => history.findings(event(), { reviews, isTrusted, signal });

  return {
    handler: present(provider.handlers?.review),
    echoes,
    plan,
    review: (result: object, maxComments?: number) => plan(result, maxComments).send(),
    findings,
    ids: async () => [...(await findings()).matchAll(/^- (\w+)/gm)].map(([, id]) => id),
    unreviewedDiff: () => history.unreviewedDiff(event(), { reviews, isTrusted, signal }),
  };
}
