import { flag, listOfNames, section, text } from '@rouse/core/config-values';
import { z } from 'zod';
import type { ActionDefinition } from '../definition.ts';
import { objectOf, orNull, TEXT } from '../json-schema.ts';

export interface LabelsResult {
  add?: string[];
  remove?: string[];
}

export interface LabelsPolicy {
  allow: boolean;
  allowed?: string[];
  blocked: string[];
}

type LabelsAction = { kind: 'add_labels'; labels: string[] } | { kind: 'remove_labels'; labels: string[] };

const labelNames = z.array(z.string().min(1)).max(100).optional();

export const labels: ActionDefinition<'labels', LabelsResult, LabelsPolicy, LabelsAction> = {
  field: 'labels',
  kinds: ['add_labels', 'remove_labels'],
  noun: 'labels',

  result: z.strictObject({ add: labelNames, remove: labelNames }),

  writtenPolicy: section({
    allow: flag.optional().describe('Default: true.'),
    allowed: listOfNames(text).optional().describe('Only these labels, in any letter case.'),
    blocked: listOfNames(text).optional().describe('Never these labels, even if allowed.'),
  }).describe('Labels added and removed.'),

  policy: z.object({
    allow: z.boolean().default(true),
    allowed: z.array(z.string()).optional(),
    blocked: z.array(z.string()).default([]),
  }),

  plan({ add = [], remove = [] } = {}) {
    const actions: LabelsAction[] = [
      { kind: 'add_labels', labels: add },
      { kind: 'remove_labels', labels: remove },
    ];
    return actions.filter((action) => action.labels.length > 0);
  },

  applyPolicy(action, policy) {
    const { kept, reason } = filterLabels(action.labels, policy);
    return kept.length > 0 ? { action: { ...action, labels: kept }, reason } : { reason };
  },

  agentFields({ allowed, blocked }) {
    const sentences = ['null, unless the task asks for labels; then {"add": [...], "remove": [...]}.'];
    if (allowed) sentences.push(`Use only these: ${JSON.stringify(allowed)}.`);
    if (blocked.length > 0) sentences.push(`Never use these: ${JSON.stringify(blocked)}.`);
    const names = { type: 'array', items: TEXT };
    const schema = orNull(objectOf({ add: names, remove: names }));
    return [{ name: 'labels', schema, instruction: sentences.join(' ') }];
  },

  preview: (action) => ({ summary: action.labels.join(', ') }),
};

/** The labels that `allowed` and `blocked` let through, and why the others were refused. */
export function filterLabels(asked: string[], policy: LabelsPolicy): { kept: string[]; reason?: string } {
  return {
    kept: asked.filter((label) => !whyRefused(label, policy)),
    reason: asked.flatMap((label) => whyRefused(label, policy) ?? []).join(' ') || undefined,
  };
}

function whyRefused(label: string, { allowed, blocked }: LabelsPolicy): string | undefined {
  if (includesLabel(blocked, label)) return `"${label}" is in policy.labels.blocked.`;
  if (allowed && !includesLabel(allowed, label)) return `"${label}" is not in policy.labels.allowed.`;
  return undefined;
}

function includesLabel(list: string[], label: string): boolean {
  return list.some((listed) => listed.trim().toLowerCase() === label.trim().toLowerCase());
}
