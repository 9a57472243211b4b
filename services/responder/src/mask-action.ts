import type { Action, Mask } from '@rouse/core';

/** The dispatcher has masked the secrets that it knows. This service knows others: the write-back tokens. */
export function maskAction(action: Action, mask: Mask): Action {
  switch (action.kind) {
    case 'comment':
      return { ...action, body: mask(action.body) };
    case 'status':
      return { ...action, description: mask(action.description) };
    case 'commit':
      return { ...action, diff: mask(action.diff), message: mask(action.message) };
    default:
      return { ...action, labels: action.labels.map(mask) };
  }
}
