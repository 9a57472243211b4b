import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { available, sharedPath } from '../../../test/support/needs.ts';
import { load, WORKER } from './load.ts';

const worker = (text: string) => load({ 'workers/w.yml': text });
const rule = (text: string) => `${WORKER}events:\n  - source: github\n    on: issues.opened\n    ${text}\n`;

it('fills in every default, and names a worker after its file', () => {
  expect(worker('agent: Codex').workers).toEqual([
    {
      name: 'w',
      program: { kind: 'agent', agent: 'codex' },
      container: {},
      kubernetes: {},
      env: {},
      checkout: false,
      timeoutMs: 1_800_000,
      maxConcurrent: 1,
      budget: { tasksPerHour: 60 },
      attempts: 3,
      statusContext: 'rouse/w',
      pendingStatus: false,
      policy: {
        comment: { allow: true, sticky: false, anyTarget: false },
        labels: { allow: true, blocked: [] },
        status: { allow: true },
        commit: { allow: false },
        pull_request: {
          allow: false,
          draft: true,
          amend: 'own',
          branchPrefix: 'rouse/',
          labels: [],
          paths: { allowed: [], blocked: [] },
          maxFiles: 100,
          maxSize: 4 * 1024 ** 2,
        },
        review: { allow: false, verdicts: ['comment'], maxComments: 30 },
        issue: { allow: false },
        dryRun: false,
      },
    },
  ]);
});

it('reads a worker written for mecha as Claude in the stock image', () => {
  const { workers, said } = worker(`name: Release Notes
docker:
  image: mecha-worker:v2
  token: claude.My_Team
  lifecycle: persistent
  resources: { cpu: 500m, memory: 4G }
  env: { VERSION: 1.10, ZIP: 01234, DEBUG: True }
reply: none
pending_status: yes
`);
  expect(workers[0]).toMatchObject({
    name: 'Release Notes',
    program: { kind: 'agent', agent: 'claude' },
    token: 'claude.my-team',
    container: { image: undefined, cpus: 0.5, memoryBytes: 4 * 1024 ** 3 },
    env: { VERSION: '1.10', ZIP: '01234', DEBUG: 'True' },
    replyWithOutput: false,
    pendingStatus: true,
  });
  expect(said).toEqual([
    expect.stringMatching(/^workers\/w.yml:5: warning: "docker.lifecycle" has no effect.*"endpoint"/),
  ]);
});

const reference = sharedPath('reference/mecha-events.txt');
describe.runIf(available("mecha's reference", existsSync(reference)))("mecha's own example", () => {
  it('loads as written', () => {
    const [example = ''] =
      /^name: pr-reviewer$.*?\{\{\.diff\}\}\n/ms.exec(readFileSync(reference, 'utf8')) ?? [];
    const { workers, rules, said } = worker(example);
    expect(workers[0]).toMatchObject({
      name: 'pr-reviewer',
      program: { agent: 'claude' },
      env: { CLAUDE_EFFORT: 'high' },
    });
    expect(rules[0]).toMatchObject({
      name: 'pr-reviewer/1',
      conditions: [{ field: 'base_branch', values: ['main'] }],
    });
    expect(said).toEqual([expect.stringContaining('Any stranger')]);
  });
});

it('compiles every key of a rule, under a YAML 1.1 directive too', () => {
  const keys = [
    'prompt: Go',
    'filter: { title: "!go", number: [1, 2] }',
    'when: { labels: "!wip" }',
    'auto: trusted',
    'trusted_actors: ana',
    'group: "{{.number}}"',
    'supersede: true',
    'debounce: 1m30s',
    'own_events: true',
    'respond_to: { source: slack, channel: C123 }',
  ];
  const { rules, said } = worker(`%YAML 1.1\n---\nqueue_size: 0\n${rule(keys.join('\n    '))}`);
  expect(said).toEqual([]);
  expect(rules).toMatchObject([
    {
      name: 'w/1',
      on: ['issues.opened'],
      targets: [{ worker: 'w', prompt: 'Go', queueSize: 0 }],
      conditions: [
        { field: 'title', test: 'equals', values: ['!go'] },
        { values: [1, 2] },
        { test: 'expression', values: ['!wip'] },
      ],
      auto: 'trusted',
      trustedActors: ['ana'],
      supersede: true,
      debounceMs: 90_000,
      ownEvents: true,
      respondTo: { platform: 'slack', subject: 'C123' },
    },
  ]);
});

it('tells every error at once, each on its line', () => {
  const { project, problems } = load({
    'workers/a.yml': 'agent: gpt\ntimeout: 30\nevents:\n  - source: github\n    prompt: x\n',
    'rouse.yaml':
      'settings:\n  timezone: Mars/Base\nsources:\n  - name: github\ntriggers:\n  - { name: t, cron: daily }\n',
  });
  expect(project).toBeUndefined();
  expect(problems.map(({ file, line }) => `${file}:${line}`)).toEqual([
    'rouse.yaml:2',
    'rouse.yaml:4',
    'rouse.yaml:6',
    'workers/a.yml:1',
    'workers/a.yml:2',
    'workers/a.yml:4',
  ]);
});

it.each([
  [`\`\`\`yaml\n${WORKER}\`\`\``, /:1: error: .*code fence/],
  [`name:\u00a0x\n${WORKER}`, /:1: error: .*no-break/],
  ['name: x', /:1: error: This worker has nothing to run/],
  [`${WORKER}agent: claude`, /error: A worker runs one program/],
  ['command: node a.js', /:1: error: .*Write a list/],
  [`${WORKER}name: a/b`, /:2: error: "name" must be at most 63/],
  [`${WORKER}policy:\n  comment: { alow: false }`, /:3: error: .*Did you mean "allow"/],
  [`${WORKER}polcy: { dry_run: true }`, /:2: error: .*Did you mean "policy"/],
  [
    `${WORKER}policy:\n  labels:\n    blocked: approved, lgtm`,
    /:4: error: .*must be a list, such as \[a, b\]/,
  ],
  [`${WORKER}policy:\n  labels:\n    blocked: ['deploy/*']`, /:4: warning: .*"\*" literally/],
  [`${WORKER}timout: 1m`, /:2: warning: Unknown key "timout". Did you mean "timeout"/],
  [`${WORKER}token: sk-ant-pasted`, /:2: error: "token" must be BACKEND.NAME(?!.*pasted)/],
  [`${WORKER}docker: { resources: { memory: 512 } }`, /:2: error: .*at least 6M/],
  [`${WORKER}env: { A-B: 1 }`, /:2: error: .*not a variable's name/],
  [`${WORKER}env:\n\tA: 1`, /:3: error: .*tabs/],
  [`${WORKER}env:\n\u00a0\u00a0A: 1`, /:3: error: .*no-break/],
  [`${WORKER}attempts: 1\nattempts: 2`, /:3: error: .*twice/],
  [`${WORKER}---\n${WORKER}`, /:2: error: A second YAML document/],
  [`${WORKER}env: &a { A: *a }`, /:2: error: This alias stands inside/],
  [`a: ${'['.repeat(5000)}${']'.repeat(5000)}`, /error: .*too deeply/],
  ['command: [./check.sh]\ncheckout: true', /:1: warning: .*event's own code/],
  ['agent: codex\nbudget: { usd_per_day: 1 }', /:2: warning: codex reports no cost/],
  [rule('prompt: x\n    when:\n      labels: !wip'), /:7: error: .*"!".*quotes/],
  [rule('prompt: x\n    when:\n      title: *fix'), /:7: error: .*"\*".*quotes/],
  [rule('prompt: {{.title}}'), /:5: error: .*quotes/],
  [rule('prompt: |\n      Fine\n      {{nope .title}}'), /:7: error: "prompt" cannot be used/],
  [rule('prompt: |\n      Fine\n      {{.titel}}'), /:7: warning: .*"titel".*Did you mean "title"/],
  [rule('prompt: x\n    filter: { lables: bug }'), /:6: warning: .*Did you mean "labels"/],
  [rule('prompt: x\n    filter: { title: "a*" }'), /:6: warning: .*under "when"/],
  [`${WORKER}dry_run: true`, /:2: warning: .*under "policy"/],
  [`${WORKER}events: [{ source: github, on: pull_request, prompt: x }]`, /warning: .*"pull_request\.\*"/],
  [`${WORKER}events: [{ source: github, on: issue.opened, prompt: x }]`, /Did you mean "issues.opened"/],
  [`${WORKER}events: [{ source: gitlab, on: issue.opened, prompt: x }]`, /Did you mean "issue.open"/],
  [rule('prompt: Look at #{{.number}}'), /:5: warning: .*ends at "Look at"/],
  [rule('prompt: prompts/triage.md'), /:5: warning: .*not what that file holds/],
  [rule('prompt: x\n    respond_to: { source: slack }'), /:6: error: .*expected `channel/],
  [rule('prompt: x').replace('github', 'githib'), /:3: warning: Nothing serves.*Did you mean "github"/],
  [`${WORKER}events: [{ source: cron, on: tick, prompt: x }]`, /:2: warning: Nothing makes cron events/],
  [rule('prompt: x').replace(WORKER, 'agent: claude\n'), /:3: warning: Any stranger/],
])('says what is wrong with file %#', (text, expected) => {
  expect(worker(text).said).toEqual([expect.stringMatching(expected)]);
});

it('refuses an alias bomb', () => {
  const levels = Array.from({ length: 30 }, (_, n) => `l${n + 1}: &l${n + 1} [${`*l${n}, `.repeat(9)}]`);
  expect(worker(`l0: &l0 x\n${levels.join('\n')}`).said).toEqual([expect.stringContaining('Aliases')]);
});

it('merges anchors, and skips a file that has only comments', () => {
  const { workers, said } = load({
    'workers/off.yml': '# agent: claude\n',
    'workers/w.yml': `x-env: &e { A: 1 }\n${WORKER}env: { <<: *e, B: 2 }\npolicy:\n`,
  });
  expect(said).toEqual([]);
  expect(workers).toMatchObject([{ env: { A: '1', B: '2' } }]);
});

it('refuses a name that two workers, or two rules, share', () => {
  const text = `name: twin\n${rule('prompt: x')}`;
  expect(load({ 'workers/a.yml': text, 'workers/b.yaml': text }).said).toEqual([
    expect.stringContaining('worker at workers/a.yml:1'),
    expect.stringContaining('named "twin/1" too'),
  ]);
});

it('reads rouse.yaml', () => {
  const { project } = load({
    'rouse.yaml':
      'settings: { timezone: Asia/Tokyo, workspace: work }\nsources: [{ name: ci, type_field: kind }]\ntriggers: [{ name: t, interval: 1h }]\nplugins: ./p.mjs',
  });
  expect(project).toMatchObject({
    settings: { timezone: 'Asia/Tokyo', retentionDays: 7, workspace: '/project/work' },
    sources: [{ name: 'ci', typeField: 'kind', dedupWindowMs: 600_000 }],
    triggers: [{ name: 't', subject: 't', schedule: { intervalMs: 3_600_000 } }],
    plugins: ['/project/p.mjs'],
  });
});

it("warns of a cron rule that listens for its trigger's name", () => {
  const { said } = load({
    'rouse.yaml': 'triggers: [{ name: nightly, interval: 24h }]',
    'workers/w.yml': `${WORKER}events: [{ source: cron, on: nightly, prompt: x }]`,
  });
  expect(said).toEqual([expect.stringContaining('Use "tick"')]);
});
