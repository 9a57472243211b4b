import type { Action, Attrs, Destination, JsonObject } from '@rouse/core';
import { textAt } from '../shared/fields.ts';
import { statusDescription } from './set-status.ts';

// A label or a status has no room for a marker. The action and the event that it causes get the same key.

export function echoKeysOf(action: Action, { attrs }: Destination): string[] {
  const number = textAt(attrs, 'number');
  switch (action.kind) {
    case 'add_labels':
      // Adding a label that the repository lacks creates it, which is an event too.
      return action.labels.flatMap((label) => [
        keyOf(attrs, 'labeled', number, label),
        keyOf(attrs, 'created', label),
      ]);
    case 'remove_labels':
      return action.labels.map((label) => keyOf(attrs, 'unlabeled', number, label));
    case 'status':
      // Not the commit, which may be known only once the action runs.
      return [keyOf(attrs, 'status', action.context, action.state, statusDescription(action.description))];
    default:
      return [];
  }
}

export function echoKeyOf(type: string, attrs: Attrs, body: JsonObject): string | undefined {
  if (type === 'status') {
    return keyOf(
      attrs,
      'status',
      textAt(body, 'context'),
      textAt(body, 'state'),
      textAt(body, 'description'),
    );
  }
  if (type === 'label.created') return keyOf(attrs, 'created', textAt(attrs, 'label'));
  const [, change] = /^(?:issues|pull_request)\.(labeled|unlabeled)$/.exec(type) ?? [];
  return change && keyOf(attrs, change, textAt(attrs, 'number'), textAt(attrs, 'label'));
}

/** GitHub ignores letter case in all of these. */
function keyOf(attrs: Attrs, ...parts: string[]): string {
  return JSON.stringify(['github', attrs.repo_owner, attrs.repo_name, ...parts]).toLowerCase();
}
