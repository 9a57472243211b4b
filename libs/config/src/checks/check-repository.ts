import { issue, sectionOf } from '@rouse/actions';
import { CRON_SOURCE, cueEventOf, type Platform, type Project, type Rule } from '@rouse/core';
import type { LocatedRule } from '../rules/located-rule.ts';
import { workersOf } from '../rules/workers-of.ts';
import { suggest } from '../suggest.ts';

interface Context {
  project: Project;
  platforms: Platform[];
}

/** Warns of a `repository` that nothing hosts, and of a worker that needs one where the rule's events have none. */
export function checkRepository({ rule, entry }: LocatedRule, context: Context): void {
  const { project, platforms } = context;
  if (rule.repository) {
    const { platform } = rule.repository;
    const hosts = platforms.filter(({ repositoryOf }) => repositoryOf).map(({ name }) => name);
    // What a plug-in serves is known only once it runs.
    if (hosts.includes(platform) || project.plugins.length > 0) return;
    entry.at('repository').warn(`Nothing hosts code as "${platform}". ${suggest(platform, hosts)}`);
    return;
  }
  if (entry.at('repository').isSet || !neverHasRepository(rule, context)) return;
  const fix = 'Give this rule "repository: { source: …, repo: OWNER/NAME }".';
  for (const { name, checkout, policy } of workersOf(rule, project)) {
    if (checkout) entry.warn(`"${name}" has a checkout, but this rule's events have no repository. ${fix}`);
    else if (sectionOf(policy, issue).allow)
      entry.warn(`"${name}" may open issues, but this rule's events have no repository. ${fix}`);
  }
}

function neverHasRepository({ source, subscription }: Rule, { project, platforms }: Context): boolean {
  if (subscription) {
    // A chain has the repository of the event that began it, and a poll has that of its item.
    const isPoll = cueEventOf(subscription.trigger).hydratedFields !== undefined;
    return subscription.trigger.kind !== 'completion' && !isPoll;
  }
  if (source === CRON_SOURCE || project.sources.some(({ name }) => name === source)) return true;
  return platforms.some(({ name, repositoryOf }) => name === source && !repositoryOf);
}
