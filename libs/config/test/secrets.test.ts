import { chmodSync } from 'node:fs';
import { platforms } from '@rouse/providers';
import { expect, it } from 'vitest';
import { checkProject, loadSecrets, secretValues } from '../src/index.ts';
import { folderWith } from './folder.ts';
import { load } from './load.ts';

function secretsIn(files: Record<string, string>, env = {}) {
  const dir = folderWith(files);
  return loadSecrets({ dir, env, home: `${dir}/home`, platforms });
}

it('keeps digits, takes lists for rotation, drops blanks, and lets the environment win', () => {
  const text =
    'github:\n  token: old\n  app_id: 42\n  webhook_secret: [00123456789012345678901234, 1e10, ""]\ntokens: { claude: { Work_1: a } }\nsources: { ci: { token: c } }';
  const { secrets } = secretsIn(
    { 'secrets.yml': text },
    {
      ROUSE_GITHUB_TOKEN: 'new\n',
      ROUSE_SLACK_BOT_TOKEN: '',
      ROUSE_TOKENS_CLAUDE_WORK_1: 'b',
      ROUSE_SOURCES_MY_CI_TOKEN: 'd\ne',
    },
  );
  expect(secrets?.platforms.github).toEqual({
    token: ['new'],
    app_id: ['42'],
    webhook_secret: ['00123456789012345678901234', '1e10'],
  });
  expect(secrets?.sources['my-ci']).toEqual(['d', 'e']);
  expect(secrets?.tokens).toEqual({ 'claude.work-1': 'b' });
  expect(secrets && secretValues(secrets, platforms).sort()).toEqual([
    '00123456789012345678901234',
    '1e10',
    'b',
    'c',
    'd',
    'e',
    'new',
  ]);
});

it('looks in the project, then in ~/.rouse, then in ~/.mecha, unless a file is named', () => {
  const paths = ['secrets.yml', 'home/.rouse/secrets.yml', 'home/.mecha/secrets.yml'];
  for (const [index, path] of paths.entries()) {
    const files = Object.fromEntries(paths.slice(index).map((each) => [each, `github: { token: ${each} }`]));
    expect(secretsIn(files).secrets?.platforms.github?.token).toEqual([path]);
  }
  expect(secretsIn({}, { ROUSE_SECRETS_FILE: '/no/such.yml' }).problems).toMatchObject([
    { severity: 'error' },
  ]);
});

it.each([
  'github:\n  token: "hunter2',
  'github:\n  token: *hunter2',
  'github:\n  token: !hunter2',
  'github: { token:hunter2 }',
  'github: hunter2',
  'hunter2',
  'github: { api_url: hunter2 }',
  'github: { token: [hunter2] }',
  'tokens: { claude: { hunter2: [a] } }',
  'github:\n  token: |hunter2',
  `github:\n  token: \${hunter2}`,
])('reports %j without quoting it', (text) => {
  const { problems } = secretsIn({ 'secrets.yml': text });
  expect(problems[0]?.line).toBeGreaterThan(0);
  expect(JSON.stringify(problems)).not.toContain('hunter2');
});

it('warns when others can read the file', () => {
  const dir = folderWith({ 'secrets.yml': '' });
  chmodSync(`${dir}/secrets.yml`, 0o644);
  expect(loadSecrets({ dir, env: {}, home: dir, platforms }).problems[0]?.message).toContain('chmod 600');
});

it("warns of a missing token or webhook secret, and of secrets in an agent's folder", () => {
  const warnings = (extra: string) => {
    const { project } = load({ 'workers/a.yml': `agent: claude\n${extra}` });
    const none = { platforms: {}, sources: {}, tokens: {} };
    return (
      project &&
      checkProject(project, none, '/project/secrets.yml', { platforms }).map(({ message }) => message)
    );
  };
  expect(warnings('token: claude.a-b\nevents: { source: slack, on: message, prompt: x }')).toEqual([
    expect.stringContaining('ROUSE_TOKENS_CLAUDE_A_B'),
    expect.stringContaining('ROUSE_SLACK_SIGNING_SECRET'),
    expect.stringContaining('can read this file and the data folder'),
  ]);
  expect(warnings('checkout: true')).toEqual([]);
  expect(warnings('docker: { cwd: work }')).toEqual([]);
});
