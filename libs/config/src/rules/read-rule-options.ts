import {
  type Condition,
  type Destination,
  type JsonObject,
  messageOf,
  type Platform,
  type Rule,
} from '@rouse/core';
import type { Entry } from '../yaml/entry.ts';
import type { Filter, RuleOptions } from './rule-schema.ts';

type Options = Pick<
  Rule,
  'auto' | 'trustedActors' | 'ownEvents' | 'group' | 'supersede' | 'debounceMs' | 'respondTo' | 'repository'
>;

export function readRuleOptions(written: RuleOptions, entry: Entry, platforms: Platform[]): Options {
  const { auto = true, trusted_actors = [], group, supersede = false, debounce = 0, respond_to } = written;
  if (trusted_actors.length > 0 && auto !== 'trusted') {
    entry.at('trusted_actors').warn('"trusted_actors" has no effect without "auto: trusted". Add that.');
  }
  if (group !== undefined && !supersede && debounce === 0) {
    entry.at('group').warn('"group" has no effect by itself. Add "supersede: true" or "debounce".');
  }
  return {
    auto,
    trustedActors: trusted_actors,
    ownEvents: written.own_events ?? false,
    group,
    supersede,
    debounceMs: debounce,
    respondTo: respond_to && readDestination(respond_to, entry.at('respond_to'), platforms),
    repository: written.repository && readRepository(written.repository, entry.at('repository'), platforms),
  };
}

export function conditionsOf(filter: Filter | undefined, test: Condition['test']): Condition[] {
  return Object.entries(filter ?? {}).map(([field, values]) => ({ field, test, values }));
}

function readDestination(written: JsonObject, entry: Entry, platforms: Platform[]): Destination | undefined {
  const { source, ...keys } = written;
  if (typeof source !== 'string')
    return entry.error('"respond_to" needs a "source": the platform to post to.');
  const platform = platforms.find(({ name }) => name === source);
  // A plug-in's responder is given the keys as they were written.
  if (!platform) return { platform: source, type: 'respond_to', subject: '', attrs: keys };
  if (!platform.destinationOf)
    return entry.error(`"respond_to" cannot name ${source}: it does not support write-back.`);
  try {
    return platform.destinationOf(keys);
  } catch (error) {
    return entry.error(`"respond_to" is not a valid destination on ${source}: ${messageOf(error)}.`);
  }
}

function readRepository(written: JsonObject, entry: Entry, platforms: Platform[]): Destination | undefined {
  const { source, ...keys } = written;
  if (typeof source !== 'string')
    return entry.error('"repository" needs a "source": the platform that hosts it.');
  const platform = platforms.find(({ name }) => name === source);
  // A plug-in's `repositories` is given the keys as they were written.
  if (!platform) return { platform: source, type: 'repository', subject: '', attrs: keys };
  if (!platform.repositoryOf) return entry.error(`"repository" cannot name ${source}: it hosts no code.`);
  try {
    return platform.repositoryOf(keys);
  } catch (error) {
    return entry.error(`"repository" is not a valid repository on ${source}: ${messageOf(error)}.`);
  }
}
