import { expect, test } from 'vitest';
import { cliIn } from '../support/cli.ts';
import { onPull, startHub } from '../support/github-project.ts';
import { tempDir } from '../support/temp-dir.ts';

test('explain shows a prompt as for a first review', async () => {
  const { hub, repo } = await startHub();
  const worker = { name: 'a', command: ['x'], ...onPull({ prompt: '[{{.findings}}] {{.unreviewed_diff}}' }) };
  const dir = tempDir({
    'workers/a.yml': JSON.stringify(worker),
    'pull.json': hub.pullRequestDelivery(repo.addPull()).body,
  });
  const rouse = await cliIn(dir, hub.env);

  const { stdout } = await rouse('explain', 'pull.json');
  expect(stdout).toContain('[] (unreviewed_diff: not fetched; add --hydrate)');
  expect((await rouse('explain', 'pull.json', '--hydrate')).stdout).toContain('[] diff --git');
});
