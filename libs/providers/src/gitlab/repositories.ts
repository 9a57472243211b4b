import type { Repositories } from '@rouse/core';
import { z } from 'zod';
import { baseOf, configuredRef } from '../shared/checkout-target.ts';
import { textAt } from '../shared/fields.ts';
import { type GitLabApi, resultOf } from './api.ts';
import { cloneUrlOf, headShaOf, mergeRequestRef, projectPath } from './paths.ts';

const DEVELOPER = 30;
const member = z.object({ access_level: z.number(), state: z.string().default('active') });

export function createRepositories(api: GitLabApi): Repositories {
  return {
    async isTrusted({ attrs }, signal) {
      const userId = textAt(attrs, 'sender_id');
      if (!api.token || userId === '' || textAt(attrs, 'repo_owner') === '') return false;
      // `all` counts those who are members through a parent group.
      const call = { path: `${projectPath(attrs)}/members/all/${userId}`, signal };
      const response = await api.send(call);
      if (response.status === 404) return false;
      const { access_level, state } = resultOf(call, response, member);
      return access_level >= DEVELOPER && state === 'active';
    },

    async locate(event) {
      const { attrs } = event;
      const ref = mergeRequestRef(attrs);
      return {
        url: cloneUrlOf(api.webUrl, attrs),
        serverUrl: api.webUrl,
        revision: headShaOf(attrs) ?? ref ?? configuredRef(event) ?? 'HEAD',
        base: baseOf(event),
        fallbackRef: ref,
        credential: api.token ? { username: 'oauth2', password: api.token } : undefined,
      };
    },
  };
}
