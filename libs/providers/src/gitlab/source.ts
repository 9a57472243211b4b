import type { Attrs, Delivery, PlatformSecrets, WebhookSource } from '@rouse/core';
import { contentHash } from '../shared/content-hash.ts';
import { textAt } from '../shared/fields.ts';
import { isMarked } from '../shared/markers.ts';
import { wasOpenedByRouse } from '../shared/opened-by-rouse.ts';
import { readJsonObject } from '../shared/read-body.ts';
import { attrsIn, projectPathIn } from './attrs-in.ts';
import { authenticate } from './authenticate.ts';
import { echoKeyOf } from './echo-keys.ts';
import { typeOf } from './type-of.ts';

const OTHER_SUBJECTS = ['full_path', 'group.full_path', 'group_path', 'path', 'username'];

export function createSource(secrets: PlatformSecrets): WebhookSource {
  return {
    authenticate: (delivery) => authenticate(delivery, secrets),
    parse(delivery) {
      const body = readJsonObject(delivery.body);
      const attrs = attrsIn(body);
      const event = {
        type: typeOf(body, delivery.header('X-Gitlab-Event') ?? ''),
        actor: textAt(attrs, 'sender'),
        subject: projectPathIn(body) || textAt(body, ...OTHER_SUBJECTS),
        attrs,
        deliveryId: deliveryIdOf(delivery),
        own: isOwn(attrs),
        echoKey: echoKeyOf(body, attrs),
      };
      return { event };
    },
  };
}

/** A description's marker shows who opened the item, not who acted on it later. */
function isOwn(attrs: Attrs): boolean {
  if (attrs.action === 'open') return wasOpenedByRouse(attrs);
  return isMarked(textAt(attrs, 'comment'));
}

/**
 * Hooks that were triggered by another hook share its event UUID, so the UUID alone would make them look like
 * duplicates.
 */
function deliveryIdOf({ header, body }: Delivery): string {
  return (
    header('webhook-id') || header('Idempotency-Key') || contentHash(body, header('X-Gitlab-Event-UUID'))
  );
}
