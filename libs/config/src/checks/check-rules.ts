import { BUILT_IN_SOURCES, CRON_SOURCE, type Platform, type Project } from '@rouse/core';
import type { PlacedRule } from '../rules/placed-rule.ts';
import { suggest } from '../suggest.ts';
import type { Entry } from '../yaml/entry.ts';
import { checkChains } from './check-chains.ts';
import { checkTemplates } from './check-templates.ts';
import { checkTypes } from './check-types.ts';

/** A filter on one of these says who may start the worker. */
const NAMES_A_PERSON = ['actor', 'sender', 'author', 'author_association', 'from_id', 'chat_id'];
/** Only someone with rights to a repository can push to it or label its items. */
const TAKES_RIGHTS = /^(tag_)?push$|\.(un)?labeled$/;

interface Surroundings {
  project: Project;
  platforms: Platform[];
  /** Those with errors too. */
  workerNames: string[];
}

/** Reports what is wrong with rules in the light of the whole project. */
export function checkRules(rules: PlacedRule[], surroundings: Surroundings): void {
  checkNames(rules);
  checkChains(rules, surroundings.workerNames);
  for (const placed of rules) {
    checkTemplates(placed, surroundings.platforms);
    checkTypes(placed, surroundings.platforms);
    checkSources(placed, surroundings);
    checkStrangers(placed, surroundings);
  }
}

function checkNames(rules: PlacedRule[]): void {
  const taken = new Map<string, Entry>();
  for (const { rule, entry } of rules) {
    const earlier = taken.get(rule.name);
    if (earlier)
      entry.at('name').error(`The rule at ${earlier.place} is named "${rule.name}" too. Rename one.`);
    else taken.set(rule.name, entry.at('name'));
  }
}

function checkSources({ rule, entry }: PlacedRule, { project, platforms }: Surroundings): void {
  if (rule.source === CRON_SOURCE && project.triggers.length === 0) {
    entry.at('source').warn('Nothing makes cron events. Add an item to "triggers" in rouse.yaml.');
  }
  const platformNames = platforms.map(({ name }) => name);
  const sources = [...platformNames, ...project.sources.map(({ name }) => name), ...BUILT_IN_SOURCES];
  // What a plug-in serves is known only once it runs.
  if (project.plugins.length > 0) return;

  if (!sources.includes(rule.source)) {
    const fix = 'A webhook of your own goes under "sources" in rouse.yaml.';
    entry
      .at('source')
      .warn(`Nothing serves the source "${rule.source}". ${suggest(rule.source, sources)} ${fix}`);
  }
  const responder = rule.respondTo?.platform;
  if (responder !== undefined && !platformNames.includes(responder)) {
    entry.at('respond_to').warn(`Nothing can post to "${responder}". ${suggest(responder, platformNames)}`);
  }
}

function checkStrangers({ rule, entry }: PlacedRule, { project, platforms }: Surroundings): void {
  const isOpen =
    rule.subscription?.trigger.kind === 'poll' ||
    platforms.some(({ name, openToStrangers }) => name === rule.source && openToStrangers);
  if (!isOpen || rule.auto !== true || rule.subscription?.shell) return;

  const isGuarded =
    rule.on.every((type) => TAKES_RIGHTS.test(type)) ||
    rule.conditions.some(
      ({ field, test, values }) =>
        NAMES_A_PERSON.includes(field) &&
        (test === 'equals' || !values.some((value) => /^!|^\*+$/.test(`${value}`))),
    );
  const agent = project.workers.find(
    ({ name, program }) => program.kind === 'agent' && rule.targets.some(({ worker }) => worker === name),
  );
  if (isGuarded || !agent) return;
  entry.warn(
    `Any stranger who can cause this event starts the agent "${agent.name}", and writes part of its prompt. ` +
      'Add "auto: trusted", or filter on who it is.',
  );
}
