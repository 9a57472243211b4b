import { randomUUID } from 'node:crypto';
import {
  type Attrs,
  BUILT_IN_SOURCES,
  checkDraft,
  type Event,
  type EventDraft,
  isJsonObject,
  type Json,
  MINUTE,
  type Rule,
  type Secrets,
} from '@rouse/core';
import { platforms } from '@rouse/providers';
import {
  attrsToHydrate,
  type CompiledRule,
  evaluate,
  type Facts,
  type Firing,
  renderFiring,
} from '@rouse/rules';
import type { Configuration } from '@rouse/runtime/configuration';
import { gitBranchOf } from '@rouse/runtime/git-branch';
import { openProject, quietLog } from '../open-project.ts';
import { describeVerdict, section } from '../output/describe.ts';
import { report } from '../output/print.ts';
import { readSample, type Sample, type SampleOptions } from '../sample.ts';

type ExplainOptions = SampleOptions & { dir?: string; hydrate?: boolean; json?: boolean };

/** Evaluates a sample as the matcher would, but stores nothing and runs nothing. */
export async function explain(file: string, options: ExplainOptions): Promise<void> {
  const configuration = await openProject(options.dir);
  const { project } = configuration;
  const sample = await readSample(file, options, {
    project,
    secrets: placeholderSecrets(configuration.secrets),
  });
  const { draft, payload } = await parseSample(sample, options.type, configuration);
  const { type, actor, subject, attrs, own = false } = draft;
  if (options.type && !`${type}.`.startsWith(`${options.type}.`)) {
    throw new Error(`This body is a ${type}, whatever --type says. Edit the file to try a ${options.type}.`);
  }
  const event: Event = {
    id: randomUUID(),
    source: sample.source,
    type,
    actor,
    subject,
    attrs,
    createdAt: new Date(),
  };

  const rules = configuration.rules.rulesFor(event);
  const bare: Facts = { event, payload, own, workspace: project.settings.workspace };
  const hydrated = await hydrate(configuration, rules, bare, options.hydrate ?? false);
  const facts = { ...bare, event: { ...event, attrs: { ...attrs, ...hydrated } } };
  const { verdicts, firings } = evaluate(rules, facts);
  const setting = {
    reviewAttrs: await attrsOfFirstReview(configuration, firings, facts.event, options.hydrate ?? false),
    now: new Date(),
    timezone: project.settings.timezone,
    gitBranch: gitBranchOf(project.settings.workspace),
  };
  const tasks = firings.map((firing) => ({
    worker: firing.target.worker,
    rule: firing.rule.rule.name,
    auto: firing.rule.rule.auto,
    prompt: renderFiring(firing, facts, { ...setting, taskId: randomUUID() }).prompt,
  }));

  report(
    { source: event.source, type, actor, subject, attrs: facts.event.attrs, verdicts, tasks },
    options,
    () => [
      `${event.source} ${type}, by ${actor || 'nobody'}, on ${subject || 'nothing'}`,
      ...section('Rules', [...verdicts.map(describeVerdict), ...notListening(project.rules, rules, event)]),
      ...tasks.flatMap(({ worker, rule, auto, prompt }) =>
        section(`Prompt for ${worker}, from ${rule}${held(auto)}`, [prompt]),
      ),
    ],
  );
}

/** Explaining needs no secrets, but a platform offers its source only once it has one. */
function placeholderSecrets(secrets: Secrets): Secrets {
  const ofPlatforms = platforms.map(({ name, secretKeys }) => {
    const keys = Object.keys(secretKeys).filter((key) => secretKeys[key] === 'rotating');
    return [
      name,
      Object.fromEntries(keys.map((key) => [key, [Buffer.from('for rouse explain').toString('base64')]])),
    ];
  });
  return { ...secrets, platforms: Object.fromEntries(ofPlatforms) };
}

async function parseSample(
  { source: name, body, headers }: Sample,
  type: string | undefined,
  { providers, secrets }: Configuration,
): Promise<{ draft: EventDraft; payload?: Json }> {
  if (BUILT_IN_SOURCES.includes(name)) {
    if (!type) throw new Error(`Give --type: for the source ${name}, the file holds only the event's attrs.`);
    const attrs = jsonIn(new TextDecoder().decode(body));
    if (!isJsonObject(attrs)) throw new Error(`For the source ${name}, the file must hold a JSON object.`);
    return { draft: { type, actor: '', subject: '', attrs } };
  }
  const platform = platforms.find((candidate) => candidate.name === name);
  const withPlaceholders = () =>
    platform?.createProvider(placeholderSecrets(secrets).platforms[name] ?? {}, quietLog).source;
  const source = providers.get(name)?.source ?? withPlaceholders();
  if (!source) throw new Error(`There is no source "${name}".`);
  const parsed = await source.parse({
    header: (key) => headers.get(key) ?? undefined,
    query: new URLSearchParams(),
    body,
  });
  if (!parsed.event) throw new Error('This is a handshake: it is answered, and makes no event.');
  return { draft: checkDraft(parsed.event), payload: jsonIn(parsed.json ?? new TextDecoder().decode(body)) };
}

function jsonIn(text: string): Json | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function hydrate(
  { providers }: Configuration,
  rules: CompiledRule[],
  facts: Facts,
  shouldFetch: boolean,
): Promise<Attrs> {
  const { event } = facts;
  const hydrator = providers.get(event.source)?.hydrator;
  const wanted = hydrator ? attrsToHydrate(rules, facts, hydrator.provides(event)) : [];
  if (!hydrator || wanted.length === 0) return {};
  if (shouldFetch) return hydrator.hydrate(event, { wanted, signal: AbortSignal.timeout(MINUTE) });
  return Object.fromEntries(wanted.map((name) => [name, `(${name}: not fetched; add --hydrate)`]));
}

/** With no database to ask, every worker is taken to have reviewed nothing, and so to have no findings. */
async function attrsOfFirstReview(
  { providers }: Configuration,
  firings: Firing[],
  event: Event,
  shouldFetch: boolean,
): Promise<Attrs> {
  const history = providers.get(event.source)?.reviewHistory;
  const isRead = firings.some(({ rule }) => rule.reads.names.has('unreviewed_diff'));
  if (!isRead || !history?.covers(event)) return {};
  if (!shouldFetch) return { unreviewed_diff: '(unreviewed_diff: not fetched; add --hydrate)' };
  const request = { reviews: [], isTrusted: async () => false, signal: AbortSignal.timeout(MINUTE) };
  return { unreviewed_diff: await history.unreviewedDiff(event, request) };
}

function notListening(all: Rule[], listening: CompiledRule[], { source, type }: Event): string[] {
  const describe = (rule: Rule) => `${rule.name} listens for ${rule.source} ${rule.on.join(', ')}`;
  if (listening.length === 0) return [`No rule listens for ${source} ${type}.`, ...all.map(describe)];
  const others = all.filter((rule) => rule.source === source && !listening.some((one) => one.rule === rule));
  return others.map((rule) => `– ${describe(rule)}`);
}

function held(auto: Rule['auto']): string {
  if (auto === true) return '';
  return auto === 'trusted' ? ' (held unless the actor is trusted)' : ' (held for approval)';
}
