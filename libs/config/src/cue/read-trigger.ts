import { type Attrs, type SubscriptionTrigger, WEEKDAYS } from '@rouse/core';
import { minutesToMs } from '../schemas/values.ts';
import type { Entry } from '../yaml/entry.ts';
import type { CueSettings } from './cue-settings.ts';
import { POLL_EVENTS } from './github-polls.ts';
import { eventKeys, type WrittenSubscription } from './subscription-schema.ts';

interface CueEvent {
  keys: readonly (keyof typeof eventKeys)[];
  triggerOf(
    written: WrittenSubscription,
    entry: Entry,
    settings: CueSettings,
  ): SubscriptionTrigger | undefined;
}

const EVENTS: Record<string, CueEvent> = {
  'app.startup': { keys: [], triggerOf: () => ({ kind: 'startup' }) },

  'time.heartbeat': {
    keys: ['interval_minutes'],
    triggerOf({ interval_minutes }, entry) {
      if (!interval_minutes) return needs(entry, 'interval_minutes: 60');
      return { kind: 'heartbeat', intervalMs: minutesToMs(interval_minutes) };
    },
  },

  'time.scheduled': {
    keys: ['schedule_times', 'schedule_days'],
    triggerOf({ schedule_times, schedule_days = [] }, entry) {
      if (!schedule_times) return needs(entry, 'schedule_times: [09:00]');
      const days = WEEKDAYS.filter((day) => schedule_days.length === 0 || schedule_days.includes(day));
      return { kind: 'schedule', times: [...new Set(schedule_times)].sort(), days };
    },
  },

  'file.changed': {
    keys: ['watch'],
    triggerOf: ({ watch }, entry) => (watch ? { kind: 'files', watch } : needs(entry, "watch: 'src/**'")),
  },

  'task.pending': {
    keys: ['watch', 'poll_minutes'],
    triggerOf({ watch, poll_minutes = 1 }, entry) {
      if (!watch) return needs(entry, 'watch: TODO.md');
      return { kind: 'checklist', watch, pollMs: minutesToMs(poll_minutes) };
    },
  },

  'agent.completed': {
    keys: ['source_session', 'source_sub', 'join_by', 'fan_in_timeout_minutes', 'fan_in_timeout_on_fail'],
    triggerOf(written, entry, settings) {
      if (!written.source_session) return needs(entry, 'source_session: builder');
      const workers = [...new Set(written.source_session)];
      if (workers.length < written.source_session.length) {
        entry
          .at('source_session')
          .warn('A worker listed twice is waited for once. Give each step its own worker.');
      }
      return {
        kind: 'completion',
        workers,
        rules: written.source_sub ?? [],
        joinByRoot: written.join_by === 'root',
        joinTimeoutMs: minutesToMs(written.fan_in_timeout_minutes ?? settings.timeout_minutes),
        onJoinTimeout: written.fan_in_timeout_on_fail ?? settings.timeout_on_fail,
      };
    },
  },

  ...POLL_EVENTS,
};

function needs(entry: Entry, example: string): undefined {
  const [key] = example.split(':');
  return entry.error(`${entry.at('event').value} needs "${key}". Add a line such as: ${example}`);
}

/** What makes a subscription fire, and the settings that its filter can see. */
export function readTrigger(
  written: WrittenSubscription,
  entry: Entry,
  cueSettings: CueSettings,
): { trigger: SubscriptionTrigger; settings: Attrs } | undefined {
  const event = EVENTS[written.event];
  const trigger = event?.triggerOf(written, entry, cueSettings);
  if (!event || !trigger) return undefined;

  const strays = Object.keys(eventKeys).filter(
    (key) => key in written && !event.keys.some((own) => own === key),
  );
  for (const key of strays) entry.at(key).warn(`"${key}" has no effect on ${written.event}. Remove it.`);

  const settings: Attrs = 'pollMs' in trigger ? { poll_minutes: trigger.pollMs / minutesToMs(1) } : {};
  for (const key of event.keys) {
    const value = written[key];
    if (value !== undefined) settings[key] = value;
  }
  return { trigger, settings };
}
