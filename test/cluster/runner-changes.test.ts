import type { V1Job } from '@kubernetes/client-node';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { jobManifest } from '../../services/dispatcher/src/runners/kubernetes/job-manifest.ts';
import type { Outcome } from '../../services/dispatcher/src/runners/runner.ts';
import { readSettings } from '../../services/dispatcher/src/runners/settings.ts';
import {
  aRun,
  eventually,
  inImage,
  runToEnd,
  shell,
} from '../../services/dispatcher/test/runners/harness.ts';
import { startAnthropic } from '../stand-ins/anthropic.ts';
import { type GitServer, startGitServer } from '../stand-ins/git-server.ts';
import { runnerNamespace } from './runner-namespace.ts';
import { cluster } from './settings.ts';

const space = runnerNamespace();
const dispatcher = space.dispatcher();
const credential = { username: 'reader', password: 'read-token-4f9c1e' };
const EDITS = shell('cat file; echo new >new');

const changeOf = (outcome: Outcome) => ('change' in outcome ? outcome.change : undefined);

describe.runIf(cluster.available).concurrent("a Job's change", { timeout: 240_000 }, () => {
  let server: GitServer;
  const checkout = () => ({ url: `${server.url}/app.git`, revision: 'HEAD', credential });

  beforeAll(async () => {
    server = await startGitServer({ token: credential.password, host: cluster.hostAddress });
    server.commit('app', { file: 'text' });
    await space.create();
  }, 60_000);
  afterAll(() => Promise.all([server.close(), space.remove()]));

  /** Adopts a Job that was made from an altered manifest. */
  async function adopt(alter: (job: V1Job) => V1Job) {
    const run = aRun(EDITS, inImage(cluster.images.busybox, { checkout: checkout() }));
    const body = alter(jobManifest(run, readSettings(space.env).jobs));
    await space.batch.createNamespacedJob({ namespace: space.namespace, body });
    return runToEnd(dispatcher, EDITS, { taskId: run.taskId, checkout: checkout(), adopted: true });
  }

  it('holds what the real Claude Code wrote and deleted', async () => {
    const key = 'sk-ant-api03-test';
    const api = await startAnthropic({ key, host: cluster.hostAddress });
    api.script(
      { tool: 'Write', input: { file_path: '/rouse/checkout/repo/new', content: 'new' } },
      { tool: 'mcp__checkout__delete_file', input: { path: 'file' } },
      { answer: { output: 'Done.', pull_request: { title: 'Replace the file', body: '' } } },
    );
    const env = {
      ...api.env,
      ANTHROPIC_API_KEY: key,
      ROUSE_AGENT_ACTIONS: '{"pull_request":{"allow":true}}',
    };
    const options = inImage(cluster.images.worker, { env, checkout: checkout() });

    const { outcome, log } = await runToEnd(dispatcher, { kind: 'agent', agent: 'claude' }, options).finally(
      api.close,
    );
    expect(changeOf(outcome)?.files, log).toEqual([
      { path: 'file', status: 'deleted' },
      { path: 'new', status: 'added' },
    ]);
  });

  it('comes back whole up to 7 MiB, also to a second dispatcher, and is refused above that', async () => {
    const writing = (kilobytes: number) => shell(`head -c ${kilobytes * 1024} /dev/urandom >large`);
    const worker = { policy: { dryRun: false, pull_request: { maxSize: 16 * 1024 ** 2 } } };
    const options = { checkout: checkout(), worker };
    const tooLarge = runToEnd(dispatcher, writing(7200), options);
    const started = dispatcher.start(writing(6800), options);
    const change = changeOf(await started.outcome);
    expect(change?.problem).toBeUndefined();
    expect(change?.size).toBeGreaterThan(6800 * 1024);

    const refused = (await tooLarge).outcome;
    expect(refused).toMatchObject({
      exitCode: 0,
      change: { fileCount: 1, problem: expect.stringContaining('7 MiB') },
    });
    const { taskId } = started.run;
    const again = await runToEnd(dispatcher, EDITS, { ...options, taskId, adopted: true });
    expect(change && changeOf(again.outcome)?.patch.equals(change.patch)).toBe(true);
  });

  it('is collected while no dispatcher runs, by a container with no credential', async () => {
    const leaving = space.dispatcher();
    const started = leaving.start(shell('echo ready >&2; sleep 3; echo new >new'), { checkout: checkout() });
    const { taskId } = started.run;
    await started.untilLogged('ready');
    await leaving.runners.close();
    await eventually(async () => (await space.jobsOf(taskId))[0]?.status?.succeeded === 1);

    const [pod] = await space.podsOf(taskId);
    const collector = pod?.spec?.containers.find(({ name }) => name === 'collector');
    expect([collector?.image, collector?.env, collector?.envFrom]).toEqual([
      cluster.images.worker,
      undefined,
      undefined,
    ]);
    const { outcome } = await runToEnd(dispatcher, EDITS, { taskId, checkout: checkout(), adopted: true });
    expect(changeOf(outcome)?.files).toEqual([{ path: 'new', status: 'added' }]);
  });

  it('is reported as unread, and the result is kept, if the Job has no collector', async () => {
    const { stdout, outcome } = await adopt((job) => {
      job.spec?.template.spec?.containers.pop();
      return job;
    });
    expect([stdout, changeOf(outcome)?.problem]).toEqual([
      'text',
      expect.stringContaining('earlier version'),
    ]);
  });

  it('is reported as unread, and the checkout still works, if the stock image has no rouse-checkout', async () => {
    const { stdout, outcome, log } = await adopt((job) =>
      JSON.parse(JSON.stringify(job).replaceAll('rouse-checkout', 'absent-program')),
    );
    expect([stdout, changeOf(outcome)?.problem]).toEqual(['text', expect.stringContaining('image is older')]);
    expect(log).toContain('the checkout has no base');
  });
});
