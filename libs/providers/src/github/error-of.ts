import { MINUTE, SECOND, WaitError } from '@rouse/core';
import { listAt, textAt } from '../shared/fields.ts';
import { errorFor, jsonOf, plausibleRetryTime, retryTimeOf } from '../shared/read-answer.ts';
import type { Answer } from '../shared/send-request.ts';

/** The error for a refused request, with what a person can do about it. */
export function errorOf(what: string, answer: Answer, hadToken: boolean): Error {
  const reason = reasonIn(answer);
  if (isRateLimit(answer)) {
    return new WaitError(
      `${what} met a rate limit${hadToken ? '' : ' for requests without a token'}`,
      endOf(answer),
    );
  }
  const advice = adviceFor(answer, hadToken);
  return errorFor(what, answer, advice === undefined ? reason : `${reason} (${advice})`.trim());
}

export function isRateLimit(answer: Answer): boolean {
  const { status, headers } = answer;
  if (status === 422) return reasonIn(answer).includes('submitted too quickly');
  if (status !== 403) return status === 429;
  return (
    headers.has('retry-after') || isSpent(answer) || /rate limit|abuse detection/i.test(reasonIn(answer))
  );
}

/** Every answer says when the hourly allowance resets, which matters only once that is spent. */
function endOf(answer: Answer): Date {
  const reset = isSpent(answer) ? Number(answer.headers.get('x-ratelimit-reset')) * SECOND : 0;
  return retryTimeOf(answer) ?? plausibleRetryTime(reset || Date.now() + MINUTE);
}

function isSpent({ headers }: Answer): boolean {
  return headers.get('x-ratelimit-remaining') === '0';
}

function reasonIn(answer: Answer): string {
  const body = jsonOf(answer);
  const details = listAt(body, 'errors').map((error) =>
    typeof error === 'string' ? error : textAt(error, 'message', 'code'),
  );
  return [textAt(body, 'message'), ...details].filter((part) => part !== '').join(': ');
}

function adviceFor({ status, headers }: Answer, hadToken: boolean): string | undefined {
  if (![401, 403, 404].includes(status)) return undefined;
  if (!hadToken) return 'no token is set: set github.read_token or github.token';
  if (status === 401) return 'the token or key is wrong, expired or revoked';
  if (status === 404) return 'it does not exist, or the token cannot see it';
  const needed = headers.get('x-accepted-github-permissions');
  return needed === null ? undefined : `the token needs ${needed}`;
}
