import { type Delivery, type PlatformSecrets, RefusedError } from '@rouse/core';
import { equalsAny, hmacSha256 } from '../shared/signatures.ts';
import { currentTimestamp, requireRecentTimestamp } from '../shared/timestamps.ts';

const TOKEN_HEADER = 'X-Gitlab-Token';

/** With both secrets set, either will do, so that hooks can move to signing one by one. */
export function authenticate(delivery: Delivery, secrets: PlatformSecrets): void {
  const { webhook_secret: tokens = [], signing_token: signingTokens = [] } = secrets;
  const isSigned = Boolean(delivery.header('webhook-signature'));
  if (isSigned && signingTokens.length > 0) requireSignature(delivery, signingTokens);
  else if (tokens.length > 0) requireToken(delivery, tokens);
  else throw new RefusedError(401, 'no webhook-signature header: give the hook gitlab.signing_token');
}

export function authenticationHeaders(
  id: string,
  body: Buffer,
  secrets: PlatformSecrets,
): Record<string, string> {
  const token = secrets.webhook_secret?.[0];
  const signingToken = secrets.signing_token?.[0];
  const timestamp = currentTimestamp();
  return {
    ...(token && { [TOKEN_HEADER]: token }),
    ...(signingToken && {
      'webhook-id': id,
      'webhook-timestamp': timestamp,
      'webhook-signature': signatureOf(signingToken, `${id}.${timestamp}.`, body),
    }),
  };
}

function requireToken(delivery: Delivery, tokens: string[]): void {
  const given = delivery.header(TOKEN_HEADER);
  if (!given) throw new RefusedError(401, `no ${TOKEN_HEADER} header: give the hook gitlab.webhook_secret`);
  if (!equalsAny(given, tokens)) {
    throw new RefusedError(401, `${TOKEN_HEADER} does not match gitlab.webhook_secret`);
  }
}

/** The Standard Webhooks scheme. */
function requireSignature(delivery: Delivery, signingTokens: string[]): void {
  const prefix = `${delivery.header('webhook-id')}.${delivery.header('webhook-timestamp')}.`;
  const accepted = signingTokens.map((token) => signatureOf(token, prefix, delivery.body));
  const given = delivery.header('webhook-signature')?.split(' ') ?? [];
  if (!given.some((signature) => equalsAny(signature, accepted))) {
    throw new RefusedError(401, 'webhook-signature does not match the body and gitlab.signing_token');
  }
  requireRecentTimestamp(delivery, 'webhook-timestamp');
}

function signatureOf(signingToken: string, prefix: string, body: Buffer): string {
  const key = Buffer.from(signingToken.replace(/^whsec_/, ''), 'base64');
  return `v1,${hmacSha256(key, prefix, body).toString('base64')}`;
}
