import { type Delivery, RefusedError, type WebhookSource } from '@rouse/core';
import { contentHash } from '../shared/content-hash.ts';
import { textAt } from '../shared/fields.ts';
import { readForm, readJsonObject } from '../shared/read-body.ts';
import { equalsAny, hmacSha256 } from '../shared/signatures.ts';
import { currentTimestamp, requireRecentTimestamp } from '../shared/timestamps.ts';
import { eventOf } from './event-of.ts';

const SIGNATURE_HEADER = 'X-Slack-Signature';
const TIMESTAMP_HEADER = 'X-Slack-Request-Timestamp';

export function createSource(signingSecrets: string[]): WebhookSource {
  return {
    authenticate(delivery) {
      requireSignature(delivery, signingSecrets);
      requireRecentTimestamp(delivery, TIMESTAMP_HEADER);
    },
    parse(delivery) {
      if (readForm(delivery)) {
        throw new RefusedError(
          400,
          'this URL takes Event Subscriptions, not slash commands or interactivity',
        );
      }
      const envelope = readJsonObject(delivery.body);
      if (envelope.type === 'url_verification') {
        const body = JSON.stringify({ challenge: textAt(envelope, 'challenge') });
        return { reply: { contentType: 'application/json', body } };
      }
      const deliveryId = textAt(envelope, 'event_id') || contentHash(delivery.body);
      return { event: { ...eventOf(envelope), deliveryId } };
    },
  };
}

export function signatureHeaders(secret: string, body: Buffer): Record<string, string> {
  const timestamp = currentTimestamp();
  return { [TIMESTAMP_HEADER]: timestamp, [SIGNATURE_HEADER]: signatureOf(secret, timestamp, body) };
}

function requireSignature(delivery: Delivery, secrets: string[]): void {
  const given = delivery.header(SIGNATURE_HEADER);
  const timestamp = delivery.header(TIMESTAMP_HEADER);
  if (!given || !timestamp)
    throw new RefusedError(401, `no ${SIGNATURE_HEADER} or no ${TIMESTAMP_HEADER} header`);
  const accepted = secrets.map((secret) => signatureOf(secret, timestamp, delivery.body));
  if (!equalsAny(given, accepted)) {
    throw new RefusedError(401, `${SIGNATURE_HEADER} does not match the body and slack.signing_secret`);
  }
}

function signatureOf(secret: string, timestamp: string, body: Buffer): string {
  return `v0=${hmacSha256(secret, `v0:${timestamp}:`, body).toString('hex')}`;
}
