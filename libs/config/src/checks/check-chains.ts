import { type CompletionTrigger, MAX_CHAIN_DEPTH, type Rule, writtenName } from '@rouse/core';
import picomatch from 'picomatch';
import type { LocatedRule } from '../rules/located-rule.ts';
import { suggest } from '../suggest.ts';

interface Link extends LocatedRule {
  trigger: CompletionTrigger;
}

/** Warns of `agent.completed` subscriptions that name an unknown worker or rule, or that form a loop. */
export function checkChains(rules: LocatedRule[], workerNames: string[]): void {
  const links = rules.flatMap(({ rule, entry }) => {
    const trigger = rule.subscription?.trigger;
    return trigger?.kind === 'completion' ? [{ rule, entry, trigger }] : [];
  });
  const ruleNames = rules.map(({ rule }) => writtenName(rule));

  for (const { entry, trigger } of links) {
    for (const name of trigger.workers.filter((worker) => !workerNames.includes(worker))) {
      const message = `"source_session" waits for "${name}", but no worker has that name.`;
      entry.at('source_session').warn(`${message} ${suggest(name, workerNames)}`);
    }
    for (const name of trigger.rules.filter((rule) => !ruleNames.includes(rule))) {
      const message = `"source_sub" waits for "${name}", but no enabled rule has that name.`;
      entry.at('source_sub').warn(`${message} ${suggest(name, ruleNames)}`);
    }
  }
  warnOfLoops(links);
}

function warnOfLoops(links: Link[]): void {
  const visited = new Set<Link>();

  function follow(link: Link, chain: Link[]): void {
    if (chain.includes(link)) {
      const loop = [...chain.slice(chain.indexOf(link)), link].map(({ rule }) => rule.name).join(' → ');
      const fix = 'Narrow it with "source_sub", or run a step on another worker.';
      link.entry.warn(`This chain loops (${loop}) until it is stopped at depth ${MAX_CHAIN_DEPTH}. ${fix}`);
    }
    if (visited.has(link)) return;
    visited.add(link);
    for (const next of links) if (isTriggeredBy(next.rule, link.rule)) follow(next, [...chain, link]);
  }

  for (const link of links) follow(link, []);
}

/** The rules whose tasks can lead to this rule's, by a chain of any length. */
export function rulesBefore(rule: Rule, rules: Rule[]): Rule[] {
  const found = new Set([rule]);
  for (const later of found) {
    for (const earlier of rules) if (isTriggeredBy(later, earlier)) found.add(earlier);
  }
  found.delete(rule);
  return [...found];
}

function isTriggeredBy(rule: Rule, earlier: Rule): boolean {
  const trigger = rule.subscription?.trigger;
  if (trigger?.kind !== 'completion') return false;
  const matchesEarlier = (expression: unknown) =>
    picomatch.isMatch(writtenName(earlier), String(expression) || '*', { bash: true });
  return (
    earlier.targets.some(({ worker }) => trigger.workers.includes(worker)) &&
    (trigger.rules.length === 0 || trigger.rules.includes(writtenName(earlier))) &&
    rule.conditions.every(({ field, values }) => field !== 'triggeredBy' || values.some(matchesEarlier))
  );
}
