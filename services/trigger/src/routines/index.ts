import { CRON_SOURCE, CUE_SOURCE, type Rule, type SubscriptionTrigger } from '@rouse/core';
import type { Configuration, HostSettings } from '@rouse/runtime';
import type { Routine } from '../routine.ts';
import { scanChecklists } from './checklists.ts';
import { tickCron } from './cron.ts';
import { watchFiles } from './files.ts';
import { githubPollRoutine } from './github-poll.ts';
import { beat } from './heartbeat.ts';
import { pluginRoutine } from './plugin.ts';
import { keepSchedule } from './schedule.ts';
import { announceStartup } from './startup.ts';

export function routinesOf(configuration: Configuration, settings: HostSettings): Routine[] {
  const { project, providers } = configuration;
  const { timezone } = project.settings;
  const crons = project.triggers.map(
    (cron): Routine => ({
      name: cron.name,
      source: CRON_SOURCE,
      scope: `cron/${cron.name}`,
      settings: { cron, timezone },
      run: (context) => tickCron(cron, timezone, context),
    }),
  );
  const subscriptions = project.rules.flatMap(
    (rule) => subscriptionRoutine(rule, configuration, settings) ?? [],
  );
  const plugged = [...providers.values()].flatMap(({ name, trigger }) =>
    trigger ? pluginRoutine(name, trigger) : [],
  );
  return [...crons, ...subscriptions, ...plugged];
}

function subscriptionRoutine(
  rule: Rule,
  configuration: Configuration,
  host: HostSettings,
): Routine | undefined {
  const trigger: SubscriptionTrigger | undefined = rule.subscription?.trigger;
  if (!trigger) return undefined;
  const { name } = rule;
  const { timezone, workspace } = configuration.project.settings;
  const folders = { workspace, dataDir: host.dataDir };
  const routine = {
    name,
    source: CUE_SOURCE,
    scope: `${trigger.kind}/${name}`,
    settings: { trigger, timezone, folders },
  };

  switch (trigger.kind) {
    case 'startup':
      return { ...routine, run: (context) => announceStartup(name, context) };
    case 'heartbeat':
      return { ...routine, run: (context) => beat(name, trigger.intervalMs, context) };
    case 'schedule':
      return { ...routine, run: (context) => keepSchedule(name, { ...trigger, timezone }, context) };
    case 'files':
      return {
        ...routine,
        outlastsOutage: true,
        run: (context) => watchFiles(name, { ...folders, glob: trigger.watch }, context),
      };
    case 'checklist':
      return {
        ...routine,
        run: (context) => scanChecklists(name, { ...folders, glob: trigger.watch }, trigger.pollMs, context),
      };
    case 'poll':
      return githubPollRoutine(routine, trigger, configuration);
    case 'completion':
      return undefined;
  }
}
