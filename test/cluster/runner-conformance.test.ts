import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import {
  describeCheckout,
  describeCheckoutInImage,
} from '../../services/dispatcher/test/runners/checkout-conformance.ts';
import {
  describeImageRunner,
  describeProgramRunner,
  describeRunner,
} from '../../services/dispatcher/test/runners/conformance.ts';
import { inImage, runToEnd, shell } from '../../services/dispatcher/test/runners/harness.ts';
import { startAnthropic } from '../stand-ins/anthropic.ts';
import { runnerNamespace } from './runner-namespace.ts';
import { cluster } from './settings.ts';

const space = runnerNamespace();
const dispatcher = space.dispatcher();

describe.runIf(cluster.available).concurrent('the Kubernetes runner', { timeout: 240_000 }, () => {
  beforeAll(space.create, 60_000);
  afterAll(space.remove);

  describeRunner(dispatcher);
  describeProgramRunner(dispatcher);
  describeImageRunner(dispatcher, cluster.images.node);
  describeCheckout(dispatcher, cluster.hostAddress);
  describeCheckoutInImage(dispatcher, cluster.images.node, cluster.hostAddress);

  it('runs a command that names no image in the stock one, with Node and git', async () => {
    const program = shell('node -p "6 * 7"; git --version; (trap "" TERM; sleep 600) & echo progress >&2');
    const { stdout, log } = await runToEnd(dispatcher, program, {
      worker: { container: { image: undefined } },
    });
    expect(stdout).toMatch(/^42\ngit version .*\n$/);
    expect(log).toBe('progress\n');
  });

  it("runs Claude as the stock image's own command, with its result apart from its log", async () => {
    const key = 'sk-ant-api03-test';
    const api = await startAnthropic({ key, host: cluster.hostAddress });
    api.script({ text: 'Looks good.' });
    const options = inImage(cluster.images.worker, { env: { ...api.env, ANTHROPIC_API_KEY: key } });

    const { stdout, log } = await runToEnd(dispatcher, { kind: 'image' }, options).finally(api.close);
    expect(JSON.parse(stdout), log).toMatchObject({ output: 'Looks good.' });
    expect(log).not.toBe('');
    expect(api.calls[0]?.text).toContain('Review this');
  });

  it("keeps the prompt and the worker's variables out of the Job, and gives it no API token", async () => {
    const started = dispatcher.start(shell('ls /var/run/secrets/kubernetes.io'), {
      env: { TOKEN: 'own-token' },
    });
    expect(await started.outcome).toMatchObject({ exitCode: 1 });
    expect(started.log()).toContain('No such file');
    const { taskId } = started.run;
    const specs = JSON.stringify([await space.jobsOf(taskId), await space.podsOf(taskId)]);
    expect(specs).toContain('"limits":{"cpu":"2","memory":"2Gi"}');
    expect(specs).not.toMatch(/own-token|Review this/);
  });

  it("applies the worker's kubernetes options", async () => {
    const { core, namespace } = space;
    await core.createNamespacedServiceAccount({ namespace, body: { metadata: { name: 'reviewer' } } });
    const body = { metadata: { name: 'extra' }, stringData: { EXTRA: 'extra', OWN: 'overridden' } };
    await core.createNamespacedSecret({ namespace, body });
    const applied = {
      serviceAccountName: 'reviewer',
      nodeSelector: { 'kubernetes.io/os': 'linux' },
      tolerations: [{ key: 'agents', operator: 'Exists' }],
    };
    const kubernetes = { ...applied, envFrom: [{ secretRef: { name: 'extra' } }] };

    const started = dispatcher.start(shell('echo $EXTRA $OWN'), {
      env: { OWN: 'own' },
      worker: { kubernetes },
    });
    expect(await started.outcome).toMatchObject({ stdout: 'extra own\n' });
    expect((await space.jobsOf(started.run.taskId))[0]?.spec?.template.spec).toMatchObject(applied);
  });

  it('shares the workspace volume between Jobs', async () => {
    const spec = { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '10Mi' } } };
    const body = { metadata: { name: 'workspace' }, spec };
    await space.core.createNamespacedPersistentVolumeClaim({ namespace: space.namespace, body });
    const sharing = space.dispatcher({ ROUSE_WORKSPACE_CLAIM: 'workspace' });

    await runToEnd(sharing, shell('echo note >left'));
    expect((await runToEnd(sharing, shell('pwd; cat left'))).stdout).toBe('/workspace\nnote\n');
  });

  it('returns a 1 MB result whole from a program whose log rotates', async () => {
    // The kubelet looks every 10 s for logs over 10 MB.
    const script = `line=$(head -c 4000 /dev/zero | tr '\\0' l)
      for round in $(seq 14); do yes "$line" | head -n 1000 >&2; head -c 75000 /dev/zero | tr '\\0' r; sleep 1; done
      echo last-line >&2`;
    const { stdout, log } = await runToEnd(dispatcher, shell(script));
    expect(stdout === 'r'.repeat(1_050_000), stdout.slice(0, 200)).toBe(true);
    expect(log.slice(-10)).toBe('last-line\n');
  });
});
