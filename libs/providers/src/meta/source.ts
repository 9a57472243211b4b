import { RefusedError, type WebhookSource } from '@rouse/core';
import { contentHash } from '../shared/content-hash.ts';
import { readJsonObject } from '../shared/read-body.ts';
import { equalsAny, requireHubSignature } from '../shared/signatures.ts';
import { eventOf } from './event-of.ts';

export function createSource(appSecrets: string[], verifyTokens: string[]): WebhookSource {
  return {
    verify({ query }) {
      if (!equalsAny(query.get('hub.verify_token') ?? undefined, verifyTokens)) {
        throw new RefusedError(401, 'hub.verify_token does not match meta.verify_token');
      }
      const challenge = query.get('hub.challenge');
      if (query.get('hub.mode') !== 'subscribe' || !challenge) {
        throw new RefusedError(400, 'expected hub.mode=subscribe and a hub.challenge');
      }
      return { contentType: 'text/plain; charset=utf-8', body: challenge };
    },
    authenticate: (delivery) => requireHubSignature(delivery, appSecrets, 'meta.app_secret'),
    parse: ({ body }) => ({ event: { ...eventOf(readJsonObject(body)), deliveryId: contentHash(body) } }),
  };
}
