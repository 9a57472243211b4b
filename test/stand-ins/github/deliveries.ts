import { createHmac, randomUUID } from 'node:crypto';
import { renderComment, renderIssue, renderPull, renderRepository } from './render.ts';
import type { Comment, Issue, Pull } from './repository.ts';

/** Ready for `fetch(url, delivery)`. */
export interface SignedDelivery {
  method: 'POST';
  headers: Record<string, string>;
  body: string;
}

export interface DeliveryOptions {
  id?: string;
  /** Form-encoded, as a hook sends by default. */
  form?: boolean;
  sender?: string;
  /** More top-level fields, such as `label`. */
  extra?: object;
}

export function createDeliveries(secret: string) {
  /** Signs any text, valid JSON or not. */
  function signed(event: string, json: string, { id, form }: DeliveryOptions = {}): SignedDelivery {
    const body = form ? new URLSearchParams({ payload: json }).toString() : json;
    const headers = {
      'content-type': form ? 'application/x-www-form-urlencoded' : 'application/json',
      'x-github-event': event,
      'x-github-delivery': id ?? randomUUID(),
      'x-hub-signature-256': `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`,
    };
    return { method: 'POST', headers, body };
  }

  function delivery(event: string, payload: object, options?: DeliveryOptions): SignedDelivery {
    return signed(event, JSON.stringify(payload), options);
  }

  function about(item: Issue, event: string, fields: object, options: DeliveryOptions): SignedDelivery {
    const common = {
      repository: renderRepository(item.repository),
      sender: { login: options.sender ?? item.author },
    };
    return delivery(event, { ...fields, ...common, ...options.extra }, options);
  }

  return {
    signed,
    delivery,
    pullRequestDelivery(pull: Pull, action = 'opened', options: DeliveryOptions = {}) {
      return about(
        pull,
        'pull_request',
        { action, number: pull.number, pull_request: renderPull(pull) },
        options,
      );
    },
    issueDelivery(issue: Issue, action = 'opened', options: DeliveryOptions = {}) {
      return about(issue, 'issues', { action, issue: renderIssue(issue) }, options);
    },
    commentDelivery(
      item: Issue,
      said: Omit<Comment, 'id'> & { association?: string },
      options: DeliveryOptions = {},
    ) {
      const comment = {
        ...renderComment({ id: 1, ...said }),
        author_association: said.association ?? 'NONE',
      };
      const fields = { action: 'created', issue: renderIssue(item), comment };
      return about(item, 'issue_comment', fields, { sender: said.author, ...options });
    },
  };
}
