import { join } from 'node:path';
import { KubeConfig, RbacAuthorizationV1Api, type V1PolicyRule } from '@kubernetes/client-node';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { checkPermissions } from '../../services/dispatcher/src/runners/kubernetes/check-permissions.ts';
import { readSettings } from '../../services/dispatcher/src/runners/settings.ts';
import { runToEnd, shell, untilNothingIsLeft } from '../../services/dispatcher/test/runners/harness.ts';
import { startGitServer } from '../stand-ins/git-server.ts';
import { tempDir } from '../support/temp-dir.ts';
import { runnerNamespace } from './runner-namespace.ts';
import { cluster } from './settings.ts';

const DOCUMENTED_RULES: V1PolicyRule[] = [
  { apiGroups: ['batch'], resources: ['jobs'], verbs: ['create', 'get', 'list', 'patch', 'delete'] },
  { apiGroups: [''], resources: ['pods'], verbs: ['list', 'watch', 'patch'] },
  { apiGroups: [''], resources: ['pods/log'], verbs: ['get'] },
  { apiGroups: [''], resources: ['events'], verbs: ['list'] },
  { apiGroups: [''], resources: ['secrets'], verbs: ['create'] },
  { apiGroups: [''], resources: ['configmaps'], resourceNames: ['owner'], verbs: ['get'] },
];

const space = runnerNamespace();
const { core, namespace } = space;

describe.runIf(cluster.available).concurrent("a dispatcher's permissions", { timeout: 240_000 }, () => {
  beforeAll(async () => {
    await space.create();
    await core.createNamespacedConfigMap({ namespace, body: { metadata: { name: 'owner' } } });
  }, 60_000);
  afterAll(space.remove);

  /** The environment of a dispatcher whose service account has exactly these rules. */
  async function accountWith(name: string, rules: V1PolicyRule[]): Promise<NodeJS.ProcessEnv> {
    const config = new KubeConfig();
    config.loadFromDefault();
    const rbac = config.makeApiClient(RbacAuthorizationV1Api);
    const metadata = { name };
    const roleRef = { apiGroup: 'rbac.authorization.k8s.io', kind: 'Role', name };
    const subjects = [{ kind: 'ServiceAccount', namespace, name }];
    await core.createNamespacedServiceAccount({ namespace, body: { metadata } });
    await rbac.createNamespacedRole({ namespace, body: { metadata, rules } });
    await rbac.createNamespacedRoleBinding({ namespace, body: { metadata, roleRef, subjects } });

    const { status } = await core.createNamespacedServiceAccountToken({
      namespace,
      name,
      body: { spec: { audiences: [] } },
    });
    config.users = config.users.map((user) => ({ name: user.name, token: status?.token }));
    const folder = tempDir({ [name]: config.exportConfig() });
    return { KUBECONFIG: join(folder, name), ROUSE_JOB_NAMESPACE: namespace, ROUSE_JOB_OWNER: 'owner' };
  }

  it('pass the check, and are enough to run, time out, explain and collect Jobs', async () => {
    const env = await accountWith('documented', DOCUMENTED_RULES);
    await expect
      .poll(() => checkPermissions(readSettings(env).jobs), { timeout: 30_000 })
      .toContain('may run Jobs');

    const dispatcher = space.dispatcher(env);
    const withShortGrace = space.dispatcher({ ...env, ROUSE_JOB_GRACE_SECONDS: '1' });
    const [ran, late, refused] = await Promise.all([
      runToEnd(dispatcher, shell('echo log >&2; cat')),
      runToEnd(dispatcher, shell('sleep 600'), { worker: { timeoutMs: 1000 } }),
      runToEnd(withShortGrace, shell('true'), { worker: { kubernetes: { serviceAccountName: 'absent' } } }),
    ]);
    expect(ran).toMatchObject({ stdout: 'Review this', log: 'log\n' });
    expect(late.outcome).toEqual({ kind: 'timeout' });
    expect(refused.stdout).toContain('cannot be created');

    const orphan = dispatcher.start(shell('true'));
    await orphan.outcome;
    await dispatcher.runners.collect(async () => []);
    await untilNothingIsLeft(dispatcher, orphan.run.taskId);
  });

  it('need to patch pods only to read a checkout that no supervisor says is finished', async () => {
    const withoutPatch = DOCUMENTED_RULES.map((rule) =>
      rule.resources?.[0] === 'pods' ? { ...rule, verbs: ['list', 'watch'] } : rule,
    );
    const env = await accountWith('unpatching', withoutPatch);
    await expect
      .poll(() => checkPermissions(readSettings(env).jobs), { timeout: 30_000 })
      .toContain('may run Jobs');
    const server = await startGitServer({ token: 'token', host: cluster.hostAddress });
    const revision = server.commit('app', { file: 'text' });
    const checkout = {
      url: `${server.url}/app.git`,
      revision,
      credential: { username: 'x', password: 'token' },
    };

    const dispatcher = space.dispatcher(env);
    const [supervised, entryPoint] = await Promise.all([
      runToEnd(dispatcher, shell('rm file'), { checkout }),
      runToEnd(dispatcher, { kind: 'image' }, { checkout }),
    ]).finally(server.close);
    expect(supervised.outcome).toMatchObject({ change: { fileCount: 1 } });
    const problem = expect.stringContaining('cannot patch resource "pods"');
    expect(entryPoint.outcome).toMatchObject({ exitCode: 0, change: { problem } });
  });

  it('are named when missing, by the check and on a task', async () => {
    const env = await accountWith(
      'short',
      DOCUMENTED_RULES.filter(({ resources }) => resources?.[0] !== 'secrets'),
    );
    const verdict = () => checkPermissions(readSettings(env).jobs).catch(String);
    await expect.poll(verdict, { timeout: 30_000 }).toContain('the Role lacks: create secrets.');

    const { outcome } = await runToEnd(space.dispatcher(env), shell('true'));
    expect(outcome).toEqual({
      kind: 'failed',
      reason: expect.stringContaining('cannot create resource "secrets"'),
    });
  });
});
