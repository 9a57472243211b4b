import { expect, onTestFinished, test } from 'vitest';
import { startAnthropic } from '../stand-ins/anthropic.ts';
import { startGitHub } from '../stand-ins/github.ts';
import { fixAndAmend, fixerWorker, SHOP_FILES } from '../support/fixer.ts';
import { createRelease } from './release.ts';
import { cluster } from './settings.ts';

const MODEL_KEY = 'sk-ant-api03-for-the-stand-in';

test.runIf(cluster.available)(
  'the real Claude Code, as a Job, turns an issue into a pull request and then amends it',
  async () => {
    const hub = await startGitHub({ host: cluster.hostAddress });
    const model = await startAnthropic({ key: MODEL_KEY, host: cluster.hostAddress });
    const release = createRelease();
    onTestFinished(async () => {
      await Promise.all([release.remove(), hub.close(), model.close()]);
    });
    const repo = hub.addGitRepository('acme/shop', SHOP_FILES, { protectedBranches: ['main'] });
    const issue = repo.addIssue({ title: 'add() subtracts' });
    const rouse = await release.install({
      config: { workers: { fixer: fixerWorker(model) } },
      secrets: {
        github: { ...hub.secrets, read_token: hub.readToken },
        tokens: { claude: { work: MODEL_KEY } },
      },
      autoscaling: { minReplicas: 1, maxReplicas: 1 },
    });

    await fixAndAmend(rouse, model, {
      git: repo.git,
      commentOnIssue: (body) =>
        rouse.deliver(
          'github',
          hub.commentDelivery(issue, { author: 'octocat', body, association: 'MEMBER' }),
        ),
      commentOnRequest: (body) =>
        rouse.deliver(
          'github',
          hub.commentDelivery(repo.pulls[0], { author: 'octocat', body, association: 'MEMBER' }),
        ),
      requests: () => repo.pulls.map(({ headBranch }) => headBranch),
      replies: () => [...issue.comments, ...repo.pulls[0].comments].map(({ body }) => body),
    });

    expect(repo.pulls).toMatchObject([{ title: 'Fix add()', draft: true, labels: ['agent'] }]);
  },
);
