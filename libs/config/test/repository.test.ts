import { describe, expect, it } from 'vitest';
import { load, WORKER } from './load.ts';

const CRON = { 'rouse.yaml': 'triggers: [{ name: t, subject: s, cron: "0 6 * * *" }]' };
const PUSHER = `${WORKER}checkout: true\npolicy: { pull_request: { allow: true } }\n`;

function nightly(repository: string, worker = WORKER) {
  const rule = `{ source: cron, on: tick, prompt: x, ${repository} }`;
  return load({ ...CRON, 'workers/w.yml': `${worker}events: [${rule}]` });
}

describe("a rule's repository", () => {
  it.each([
    ['github, repo: acme/shop, ref: main', { repo_owner: 'acme', repo_name: 'shop', ref: 'main' }],
    ['github, repo: acme/shop, ref: 2024', { repo_owner: 'acme', repo_name: 'shop', ref: '2024' }],
    ['github, repo: acme/shop, ref: 1.10', { repo_owner: 'acme', repo_name: 'shop', ref: '1.10' }],
    ['gitlab, repo: acme/web/shop', { repo_owner: 'acme', repo_name: 'web/shop' }],
  ])('reads %s', (written, attrs) => {
    const { rules, said } = nightly(`repository: { source: ${written} }`, PUSHER);
    expect(said).toEqual([]);
    expect(rules[0]?.repository).toMatchObject({ type: 'repository', attrs });
  });

  it('is taken by a subscription too', () => {
    const subscription = 'name: s, event: app.startup, prompt: x, repository: { source: github, repo: a/b }';
    const { rules, said } = load({
      'workers/w.yml': PUSHER,
      'cue.yaml': `subscriptions: [{ ${subscription} }]`,
    });
    expect(said).toEqual([]);
    expect(rules[0]?.repository?.subject).toBe('a/b');
  });

  it.each([
    ['acme/shop', /error: .*mapping/],
    ['{ repo: acme/shop }', /error: .*needs a "source"/],
    ['{ source: slack, repo: acme/shop }', /error: .*hosts no code/],
    ['{ source: githib, repo: acme/shop }', /warning: .*Did you mean "github"/],
    ['{ source: github, repo: shop }', /error: .*not a repository's name/],
    ['{ source: gitlab, repo: shop }', /error: .*GROUP\/PROJECT/],
    ['{ source: github, repo: a/b, branch: main }', /error: .*"branch"/],
    ['{ source: github, repo: a/b, ref: --upload-pack=x }', /error: .*a branch, a tag or a commit/],
    ['{ source: gitlab, repo: a/b, ref: "main:other" }', /error: .*a branch, a tag or a commit/],
  ])('says what is wrong with %s', (written, expected) => {
    expect(nightly(`repository: ${written}`, PUSHER).said).toEqual([expect.stringMatching(expected)]);
  });

  it.each([PUSHER, `${WORKER}policy: { issue: { allow: true } }\n`])(
    'is asked for where a worker needs one: %j',
    (worker) => {
      expect(nightly('', worker).said).toEqual([expect.stringContaining('have no repository')]);
    },
  );
});

describe("a stranger's text that can lead to a push", () => {
  const warning = expect.stringContaining('Add "hold: [pull_request]"');
  const saidOf = (rule: string, worker = PUSHER) =>
    load({ 'workers/w.yml': `${worker}events: [{ source: github, prompt: x, ${rule} }]` }).said;

  it.each([
    'on: issues.opened',
    'on: issues.labeled',
    'on: issue_comment.created, auto: trusted',
    'on: workflow_run.completed, auto: trusted',
  ])('is warned of for %s, unless the push is held or a dry run', (rule) => {
    expect(saidOf(rule)).toEqual([warning]);
    expect(saidOf(rule, PUSHER.replace('{ pull', '{ hold: [pull_request], pull'))).toEqual([]);
    expect(saidOf(rule, PUSHER.replace('{ pull', '{ dry_run: true, pull'))).toEqual([]);
    expect(saidOf(rule, WORKER)).toEqual([]);
  });

  it.each(['on: push', 'on: issues.opened, auto: trusted'])('does not come with %s', (rule) => {
    expect(saidOf(rule)).toEqual([]);
  });

  it('is not left unguarded by a hold in the wrong place', () => {
    expect(saidOf('on: push', `${PUSHER}hold: [pull_request]\n`)).toContainEqual(
      expect.stringMatching(/error: .*"hold" outside "policy"/),
    );
  });

  it('is followed along a chain', () => {
    const step = (after: string, worker: string) =>
      `{ name: ${worker}, event: agent.completed, source_session: ${after}, agent_id: ${worker}, prompt: x }`;
    const { said } = load({
      'workers/reader.yml': `${WORKER}events: [{ name: read, source: github, on: issues.opened, prompt: x }]`,
      'workers/planner.yml': WORKER,
      'workers/fixer.yml': PUSHER,
      'cue.yaml': `subscriptions: [${step('reader', 'planner')}, ${step('planner', 'fixer')}]`,
    });
    expect(said).toEqual([expect.stringContaining('can reach "fixer" through the rule "read"')]);
  });
});
