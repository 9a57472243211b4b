import { type Attrs, NotApplicableError, type Repositories } from '@rouse/core';
import { baseOf, configuredRef } from '../shared/checkout-target.ts';
import { textAt } from '../shared/fields.ts';
import type { Access } from './access.ts';
import type { Api } from './api.ts';
import { fetchHead } from './item-attrs.ts';
import {
  fullNameOf,
  pathSegment,
  pullNumberIn,
  repositoryIn,
  requireRepository,
  shaIn,
} from './repository.ts';
import { type Settings, webUrlOf } from './settings.ts';

const TRUSTED_ASSOCIATIONS = ['OWNER', 'MEMBER', 'COLLABORATOR'];

export function createRepositories(access: Access, settings: Settings): Repositories {
  return {
    async isTrusted({ actor, attrs }, signal) {
      const repository = repositoryIn(attrs);
      if (repository === undefined || actor === '') return false;
      // The association describes the author. It does not apply to another actor, such as someone who pushes
      // to or labels the author's pull request.
      const association = textAt(attrs, 'author_association');
      if (actor === attrs.author && association !== '') return TRUSTED_ASSOCIATIONS.includes(association);
      if (actor.toLowerCase() === repository.owner.toLowerCase()) return true;
      const api = access.reading(repository, signal);
      const { status } = await api.call(`/collaborators/${pathSegment(actor)}`, { tolerate: [404] });
      return status === 204;
    },

    async locate(event, signal) {
      const repository = requireRepository(event.attrs);
      const number = pullNumberIn(event.attrs);
      const attrs = await withHead(access.reading(repository, signal), event.attrs);
      const credential = access.readCredential(repository);
      // A clone cannot renew its token, so give it a new one rather than a cached one that may expire soon.
      credential.discard?.();
      const password = await credential.token(signal);
      return {
        url: `${webUrlOf(settings)}/${fullNameOf(repository)}.git`,
        serverUrl: webUrlOf(settings),
        revision: shaIn(attrs, 'head_sha') ?? configuredRef(event) ?? 'HEAD',
        base: baseOf({ type: event.type, attrs }),
        fallbackRef: number === undefined ? undefined : `refs/pull/${number}/head`,
        credential: password === undefined ? undefined : { username: 'x-access-token', password },
      };
    },
  };
}

/** A comment's webhook names neither the head of its pull request nor the base. */
async function withHead(api: Api, attrs: Attrs): Promise<Attrs> {
  const number = pullNumberIn(attrs);
  if (number === undefined || shaIn(attrs, 'head_sha') !== undefined) return attrs;
  const head = await fetchHead(api, number);
  if (shaIn(head, 'head_sha') === undefined)
    throw new NotApplicableError(`pull request #${number} has no head commit`);
  return { ...attrs, ...head };
}
