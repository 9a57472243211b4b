import type { PullRequestAction } from '@rouse/actions';
import type { ActionContext, Handler } from '@rouse/core';
import { z } from 'zod';
import { textAt } from '../shared/fields.ts';
import type { CodeHost } from '../shared/pull-requests/code-host.ts';
import { createPullRequestHandler } from '../shared/pull-requests/pull-request-handler.ts';
import { parseResponse } from '../shared/read-response.ts';
import type { Access } from './access.ts';
import type { Api } from './api.ts';
import { newBranchKey, pushKey, synchronizeKey } from './echo-keys.ts';
import { pullRequestCalls } from './pull-request-calls.ts';
import { fullNameOf, issueNumberOf, pathSegment, pullNumberIn, requireRepository } from './repository.ts';
import { type Settings, webUrlOf } from './settings.ts';

/** The rules of a ruleset that keep a branch from taking a direct push. */
const PROTECTING_RULES = ['creation', 'update', 'pull_request'];

const WORKFLOW_ADVICE =
  "GitHub refused the push for lack of the App's or token's Workflows permission (a classic token's workflow " +
  "scope). It is needed to change a workflow, and to push a branch whose workflows are behind the default branch's.";

export function pullRequestHandler(access: Access, settings: Settings): Handler<PullRequestAction> {
  const webUrl = webUrlOf(settings);

  function hostOf(context: ActionContext): CodeHost {
    const { destination, signal } = context;
    const { attrs } = destination;
    const repository = requireRepository(attrs);
    const api = access.writing(repository, signal);
    const credential = access.writeCredential(repository);
    return {
      ...pullRequestCalls(api, repository, context),
      noun: 'pull request',
      requestNumber: pullNumberIn(attrs),
      issueNumber: issueNumberOf(destination),
      eventBranch: textAt(attrs, 'head_branch'),

      remote: async () => ({
        url: `${webUrl}/${fullNameOf(repository)}.git`,
        credential: { username: 'x-access-token', password: (await credential.token(signal)) ?? '' },
      }),
      async self() {
        const login = await access.login(signal);
        const name = login ?? 'rouse';
        return { login, author: { name, email: `${name}@users.noreply.${new URL(webUrl).hostname}` } };
      },
      defaultBranch: async () =>
        (await api.read('', z.object({ default_branch: z.string() }))).default_branch,
      isProtected: (branch) => isProtected(api, branch),
      pushKeys: ({ branch, commit, isNewBranch }) => [
        pushKey(attrs, branch, commit),
        isNewBranch ? newBranchKey(attrs, branch) : synchronizeKey(attrs, commit),
      ],
      onRefusal(message) {
        // A minted token keeps the permissions that it was made with, and the App may be granted more.
        credential.discard?.();
        return /refusing to allow .* workflow/.test(message) ? WORKFLOW_ADVICE : undefined;
      },
    };
  }

  return createPullRequestHandler(hostOf);
}

async function isProtected(api: Api, branch: string): Promise<boolean> {
  const existing = await api.call(`/branches/${pathSegment(branch)}`, { tolerate: [404] });
  if (existing.ok)
    return parseResponse("GitHub's branch", existing, z.object({ protected: z.boolean() })).protected;
  // Only rulesets can be read for a branch that does not exist. Some plans and servers have none.
  const listed = await api.call(`/rules/branches/${pathSegment(branch)}?per_page=100`, {
    tolerate: [403, 404],
  });
  const rules = listed.ok
    ? parseResponse("GitHub's rules", listed, z.array(z.object({ type: z.string() })))
    : [];
  return rules.some(({ type }) => PROTECTING_RULES.includes(type));
}
