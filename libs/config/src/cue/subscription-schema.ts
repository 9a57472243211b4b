import { WEEKDAYS } from '@rouse/core';
import { z } from 'zod';
import { filterSchema, ruleOptionKeys } from '../rules/rule-schema.ts';
import { listOf, section } from '../schemas/collections.ts';
import { ruleName } from '../schemas/names.ts';
import { anyText, atLeastOne, flag, oneOf, positive, prose, scalar, text } from '../schemas/values.ts';
import { onTimeout, WEEK_IN_MINUTES } from './cue-settings.ts';
import { POLL_EVENTS, pollKeys } from './github-polls.ts';

const YEAR_IN_MINUTES = 366 * 24 * 60;
const DAY_NAMES = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'];

const EVENT_NAMES = [
  'app.startup',
  'time.heartbeat',
  'time.scheduled',
  'file.changed',
  'task.pending',
  'agent.completed',
  ...Object.keys(POLL_EVENTS),
];

const timeOfDay = scalar('a time on the 24-hour clock, such as 09:00 or 17:30', (written) => {
  const [, hour, minute] = /^([01]?\d|2[0-3]):([0-5]\d)(?::00)?$/.exec(written.trim()) ?? [];
  return hour && `${hour.padStart(2, '0')}:${minute}`;
});

const weekday = scalar(
  'a day of the week, such as mon or Monday (write several as [mon, tue])',
  (written) => {
    const start = written.trim().toLowerCase();
    return start.length < 3 ? undefined : WEEKDAYS[DAY_NAMES.findIndex((name) => name.startsWith(start))];
  },
);

/** The keys that only some events take. */
export const eventKeys = {
  interval_minutes: positive(YEAR_IN_MINUTES).optional().describe('time.heartbeat: the time between beats.'),
  schedule_times: listOf(timeOfDay, 1).optional().describe('time.scheduled: times of day, as HH:MM.'),
  schedule_days: listOf(weekday).optional().describe('time.scheduled: mon to sun. Default: every day.'),
  watch: text.optional().describe('file.changed, task.pending: a glob, relative to the workspace.'),
  poll_minutes: atLeastOne(WEEK_IN_MINUTES).optional().describe('The time between scans or polls.'),
  source_session: listOf(text, 1).optional().describe('agent.completed: a worker, or several to wait for.'),
  source_sub: listOf(text).optional().describe('agent.completed: only tasks that these rules made.'),
  join_by: oneOf(['root']).optional().describe('Join only completions that stem from the same event.'),
  fan_in_timeout_minutes: positive(WEEK_IN_MINUTES).optional().describe('Default: timeout_minutes.'),
  fan_in_timeout_on_fail: onTimeout.optional().describe('Default: timeout_on_fail.'),
  ...pollKeys,
};

const command = section({
  mode: oneOf(['shell']).optional().describe('Only shell commands can run.'),
  shell: prose.describe('The script. Variables reach it as data, never as code.'),
});

const ignored = z.unknown().optional().describe("Written by Maestro's editor; has no effect.");

export const subscriptionSchema = section({
  name: ruleName.describe('Unique in the project.'),
  event: oneOf(EVENT_NAMES).describe('What it fires on.'),
  enabled: flag.optional().describe('false pauses it.'),
  prompt: anyText.optional().describe('The prompt, with {{VARIABLES}}.'),
  prompt_file: text.optional().describe('A file in the project that holds the prompt.'),
  output_prompt: anyText
    .optional()
    .describe("A second run after a successful first, given the first's output."),
  output_prompt_file: text.optional().describe('A file in the project that holds the output prompt.'),
  action: oneOf(['prompt', 'command'])
    .optional()
    .describe('command runs a shell script in place of the program.'),
  command: command.optional().describe('What "action: command" runs.'),
  agent_id: text.optional().describe('The name or id of the worker that runs it.'),
  fan_out: listOf(text).optional().describe('Workers that each get a task.'),
  fan_out_prompts: listOf(anyText).optional().describe('A prompt for each of fan_out, in order.'),
  fan_out_prompt_files: listOf(text).optional().describe('A prompt file for each of fan_out, in order.'),
  filter: filterSchema.optional().describe('Fields that must satisfy these expressions: "!x", ">=3", "a*".'),
  ...eventKeys,
  ...ruleOptionKeys,
  label: ignored,
  fan_out_ids: ignored,
  source_session_ids: ignored,
});
export type WrittenSubscription = z.output<typeof subscriptionSchema>;

/** More keys of Maestro's editor, which are accepted and have no effect. */
export const EDITOR_KEYS = /^pipeline_|_node_keys?$/;
