import { DAY } from '@rouse/core';
import {
  duration,
  flag,
  listOf,
  listOfNames,
  mapOf,
  matching,
  parseFlag,
  prose,
  section,
  text,
} from '@rouse/core/config-values';
import { z } from 'zod';
import { ruleName } from '../schemas/names.ts';

const filterValue = z.union(
  [z.string(), z.number(), z.boolean()],
  'must be text, a number, true or false (write a nested field as "a.b: value")',
);

export const filterSchema = mapOf(listOf(filterValue, 1));
export type Filter = z.output<typeof filterSchema>;

const auto = z.preprocess(
  (written) => parseFlag(written) ?? String(written).toLowerCase(),
  z.literal([true, false, 'trusted'], 'must be true, false or trusted'),
);

/** The keys that a worker's rules and Cue's subscriptions share. */
export const ruleOptionKeys = {
  auto: auto.optional().describe('false holds each task for approval; trusted holds those of strangers.'),
  trusted_actors: listOfNames(text).optional().describe('Actors whom "auto: trusted" lets through.'),
  group: prose.optional().describe('A template that names the group for supersede and debounce.'),
  supersede: flag.optional().describe("Cancel the group's older tasks and their write-back."),
  debounce: duration(0, DAY).optional().describe('Run only the last of a burst, after this much quiet.'),
  respond_to: mapOf(z.json()).optional().describe('Send the result elsewhere: a source, and a place in it.'),
  repository: mapOf(z.json())
    .optional()
    .describe('What to check out, and where pull requests and issues go: source, repo and ref.'),
  own_events: flag.optional().describe("Also match events that Rouse's own write-back caused."),
};
export type RuleOptions = z.output<z.ZodObject<typeof ruleOptionKeys>>;

const eventType = matching(
  /^(?!.*,\s)(?!.*,$)[^{},]*(\{[^{}]*\}[^{},]*)*$/,
  'one event type or glob (write several as [a, b])',
);

export const ruleSchema = section({
  name: ruleName
    .optional()
    .describe("Unique in the project. Default: the worker's name and the rule's number."),
  source: text.describe('A platform, a generic source, a plug-in, or cron.'),
  on: listOf(eventType.pipe(z.string().min(1, 'must be an event type')), 1).describe(
    'Event types and globs.',
  ),
  filter: filterSchema.optional().describe('Fields that must equal these values. A list means any of.'),
  when: filterSchema.optional().describe('Fields that must satisfy these expressions: "!x", ">=3", "a*".'),
  prompt: prose.describe('A Go template, rendered with the event.'),
  ...ruleOptionKeys,
});
