import { isHeldBy, pullRequest, sectionOf } from '@rouse/actions';
import { cueEventOf, type Platform, type Project, type Rule, type Worker } from '@rouse/core';
import type { LocatedRule } from '../rules/located-rule.ts';
import { workersOf } from '../rules/workers-of.ts';
import { rulesBefore } from './check-chains.ts';

/** A filter on one of these restricts who can start the worker. */
const ACTOR_FIELDS = ['actor', 'sender', 'author', 'author_association', 'from_id', 'chat_id'];
/** Only someone with write access to a repository can push to it or label its items. */
const NEEDS_WRITE_ACCESS = /^(tag_)?push$|\.(un)?labeled$/;
/** Events whose actor wrote all their text. A comment or a label brings in the item, which may be a stranger's. */
const HAS_ONLY_ACTORS_TEXT = /^(tag_)?push$|\.open(ed)?$/;

interface Context {
  project: Project;
  platforms: Platform[];
}

export function checkWhoStarts({ rule, entry }: LocatedRule, { project, platforms }: Context): void {
  if (!strangersCanStart(rule, platforms) || rule.subscription?.shell) return;
  const agent = workersOf(rule, project).find(({ program }) => program.kind === 'agent');
  if (!agent) return;
  entry.warn(
    `Any stranger who can cause this event starts the agent "${agent.name}", and writes part of its prompt. ` +
      'Add "auto: trusted", or filter on who it is.',
  );
}

export function checkWhatIsPushed({ rule, entry }: LocatedRule, { project, platforms }: Context): void {
  const pusher = workersOf(rule, project).find(pushesUnapproved);
  if (!pusher) return;
  const source = [rule, ...rulesBefore(rule, project.rules)].find((each) => readsStrangers(each, platforms));
  if (!source) return;
  const through = source === rule ? '' : ` through the rule "${source.name}"`;
  entry.warn(
    `A stranger's text can reach "${pusher.name}"${through} and lead to a push, which runs the repository's CI. ` +
      'Add "hold: [pull_request]" to its policy, so that a person approves each change.',
  );
}

function pushesUnapproved({ policy }: Worker): boolean {
  return sectionOf(policy, pullRequest).allow && !isHeldBy(policy, 'pull_request') && !policy.dryRun;
}

function readsStrangers(rule: Rule, platforms: Platform[]): boolean {
  if (strangersCanStart(rule, platforms)) return true;
  return isOpen(rule, platforms) && !rule.on.every((type) => HAS_ONLY_ACTORS_TEXT.test(type));
}

function strangersCanStart(rule: Rule, platforms: Platform[]): boolean {
  const isGuarded =
    rule.auto !== true ||
    rule.on.every((type) => NEEDS_WRITE_ACCESS.test(type)) ||
    rule.conditions.some(
      ({ field, test, values }) =>
        ACTOR_FIELDS.includes(field) &&
        (test === 'equals' || !values.some((value) => /^!|^\*+$/.test(`${value}`))),
    );
  return isOpen(rule, platforms) && !isGuarded;
}

function isOpen({ source, subscription }: Rule, platforms: Platform[]): boolean {
  if (subscription) return cueEventOf(subscription.trigger).openToStrangers ?? false;
  return platforms.some(({ name, openToStrangers }) => name === source && openToStrangers);
}
