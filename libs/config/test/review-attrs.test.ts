import { compileRule } from '@rouse/rules';
import { expect, test } from 'vitest';
import { load, WORKER } from './load.ts';

function loadRule(rule: object) {
  const events = [{ source: 'github', on: ['pull_request.opened'], prompt: 'Review', ...rule }];
  const { said, rules } = load({ 'workers/w.yml': `${WORKER}events: ${JSON.stringify(events)}` });
  return {
    rule: rules[0],
    unknown: said.flatMap((problem) => /never have "(\w+)"/.exec(problem)?.[1] ?? []),
  };
}

const BOTH = ['findings', 'unreviewed_diff'];

test.each([
  ['github', 'pull_request.opened', []],
  ['github', 'issue_comment.created', []],
  ['github', 'issues.opened', BOTH],
  ['github', 'push', BOTH],
  ['gitlab', 'merge_request.update', []],
  ['gitlab', 'issue.open', BOTH],
])('a prompt for %s %s is warned of %j', (source, type, unknown) => {
  expect(loadRule({ source, on: [type], prompt: '{{.findings}} {{.unreviewed_diff}}' }).unknown).toEqual(
    unknown,
  );
});

test('a filter cannot read them', () => {
  expect(loadRule({ filter: { findings: '' } }).unknown).toEqual(['findings']);
});

test.each([
  ['{{.}}', []],
  ['{{$all := .}}{{$all.findings}}', ['findings']],
  ['List your findings on {{.title}}', ['title']],
  ['{{.unreviewed_diff}}', ['unreviewed_diff', 'head_sha']],
])('the prompt %s reads %j', (prompt, names) => {
  expect([...compileRule(loadRule({ prompt }).rule).reads.names]).toEqual(names);
});
