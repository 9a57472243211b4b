import { type Action, type Destination, headOf, type Policy } from '@rouse/core';

/** What may be done of an action. With no `action` it is denied; `reason` says what was refused or changed. */
export interface Ruling {
  action?: Action;
  reason?: string;
}

type Of<Kind extends Action['kind']> = Extract<Action, { kind: Kind }>;

const CUT_NOTICE = '\n\n[cut: too long]';

export function applyPolicy(action: Action, policy: Policy, destination: Destination): Ruling {
  switch (action.kind) {
    case 'comment':
      return ruleOnComment(action, policy.comment, destination);
    case 'status':
      return policy.status.allow ? { action } : { reason: 'policy.status.allow is false.' };
    case 'commit':
      return ruleOnCommit(action, policy.commit);
    default:
      return ruleOnLabels(action, policy.labels);
  }
}

function ruleOnComment(comment: Of<'comment'>, policy: Policy['comment'], { attrs }: Destination): Ruling {
  if (!policy.allow) return { reason: 'policy.comment.allow is false.' };
  const { target } = comment;
  if (target && !policy.anyTarget && String(target.number) !== String(attrs.number)) {
    return {
      reason: `The target ${target.kind}:${target.number} is not the event's own; that needs policy.comment.any_target.`,
    };
  }
  // Some platforms number issues and merge requests apart, so the right number of the wrong kind is elsewhere.
  const action = policy.anyTarget ? comment : { ...comment, target: undefined };
  const { maxLength } = policy;
  if (maxLength === undefined || action.body.length <= maxLength) return { action };
  const notice = maxLength > CUT_NOTICE.length ? CUT_NOTICE : '';
  const body = headOf(action.body, maxLength - notice.length) + notice;
  return {
    action: { ...action, body },
    reason: `Cut to policy.comment.max_length, ${maxLength} characters.`,
  };
}

function ruleOnCommit(action: Of<'commit'>, { allow, maxSize }: Policy['commit']): Ruling {
  if (!allow) return { reason: 'A commit suggestion needs policy.commit.allow: true.' };
  const size = Buffer.byteLength(action.diff);
  if (maxSize === undefined || size <= maxSize) return { action };
  return { reason: `The diff has ${size} bytes, and policy.commit.max_size is ${maxSize}.` };
}

function ruleOnLabels(action: Of<'add_labels' | 'remove_labels'>, policy: Policy['labels']): Ruling {
  if (!policy.allow) return { reason: 'policy.labels.allow is false.' };

  function objectionTo(label: string): string | undefined {
    if (includesLabel(policy.blocked, label)) return `"${label}" is in policy.labels.blocked.`;
    if (policy.allowed && !includesLabel(policy.allowed, label))
      return `"${label}" is not in policy.labels.allowed.`;
    return undefined;
  }

  const labels = action.labels.filter((label) => !objectionTo(label));
  const reason = action.labels.flatMap((label) => objectionTo(label) ?? []).join(' ') || undefined;
  return labels.length > 0 ? { action: { ...action, labels }, reason } : { reason };
}

function includesLabel(list: string[], label: string): boolean {
  return list.some((listed) => listed.trim().toLowerCase() === label.trim().toLowerCase());
}
