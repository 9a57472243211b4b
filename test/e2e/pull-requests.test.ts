import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Fault, SeenRequest } from '../stand-ins/server.ts';
import type { Sent } from '../support/api.ts';
import { CODE_HOSTS, type HostedItem, OPENING, PUSHING } from '../support/code-hosts.ts';
import { available, hasProgram } from '../support/needs.ts';
import { startRouse } from '../support/rouse.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { tempDir } from '../support/temp-dir.ts';

const RESULT = {
  pull_request: { title: 'Fix add()', body: 'It subtracted.' },
  comment: { body: 'Fixed add().' },
};

/** It runs its prompt as a script, and records the tree that it leaves as one line of `$SCRATCH/runs`. */
const WORKER = `
  eval "$(cat)" >&2
  git add --all && git write-tree >> "$SCRATCH/runs" && git reset --quiet
  echo "\${RESULT:-$FULL_RESULT}"`;

const FILES = { 'add.js': 'a - b\n', 'old.txt': 'old\n', '.gitignore': '*.log\n' };
const FIX = 'echo "a + b" > add.js';

describe.runIf(available('git', hasProgram('git'))).each(CODE_HOSTS)(
  'on $name',
  ({ name, start, commentType, runType }) => {
    async function setUp(args?: string[]) {
      const host = await start();
      const scratch = tempDir({ runs: '' });
      const worker = {
        command: ['sh', '-c', WORKER],
        env: { SCRATCH: scratch, FULL_RESULT: JSON.stringify(RESULT) },
        checkout: true,
        max_concurrent: 4,
        policy: { pull_request: { allow: true, amend: 'any', labels: ['bot'] } },
        events: [
          { source: name, on: [commentType], prompt: '{{.comment}}' },
          { source: name, on: [runType], prompt: FIX },
          { source: name, on: ['push', 'pull_request.*', 'merge_request.*'], prompt: 'true' },
        ],
      };
      const rouse = await startRouse(
        { 'workers/fixer.yml': worker, 'secrets.yml': { [name]: host.secrets } },
        { args },
      );
      const trees = () => readFileSync(join(scratch, 'runs'), 'utf8').split('\n').slice(0, -1);

      async function actionOf(eventId: string) {
        const { tasks } = await rouse.ended(eventId);
        const { id, actions } = await rouse.task(tasks[0].id);
        return { ...actions[0], patch: await (await rouse.request(`/task/${id}/patch`)).text() };
      }

      const run = async (sent: Sent) => actionOf(await rouse.deliver(name, sent));

      /** Does something after the worker's checkout is made, and before it ends. */
      async function runWhile(item: HostedItem, script: string, meanwhile: () => unknown) {
        const gate = join(scratch, crypto.randomUUID());
        const running = run(
          item.comment(`${script}; touch ${gate}; until [ -s ${gate} ]; do sleep 0.05; done`),
        );
        await sleepUntil(() => existsSync(gate), 'the worker to start');
        meanwhile();
        writeFileSync(gate, 'go on');
        return running;
      }

      return { host, rouse, trees, actionOf, run, runWhile };
    }

    test('a comment on an issue gives a request, and comments there amend it where they can', async () => {
      const { host, rouse, trees, run, runWhile } = await setUp();
      const repo = host.addRepository(FILES);
      const { git } = repo;
      const issue = repo.addIssue();

      const edits = `${FIX}; git commit -am Mine; rm old.txt; chmod +x add.js; ln -s add.js l; printf '\\0\\1' > 'b c.bin'; touch x.log`;
      const opened = await run(issue.comment(edits));
      const [request] = repo.requests();
      expect(opened).toMatchObject({ kind: 'pull_request', state: 'done' });
      expect(git.log(`main..${request.branch}`)).toMatchObject([{ tree: trees()[0] }]);
      expect(issue.replies()).toEqual([
        expect.stringContaining(`**The change was pushed** to ${opened.url}\n\nFixed add().`),
      ]);

      const before = git.sha(request.branch) ?? '';
      expect(await run(request.comment('echo test > add.test.js'))).toMatchObject({
        state: 'done',
        url: opened.url,
      });
      expect(git.log(`${before}..${request.branch}`)).toMatchObject([{ tree: trees()[1] }]);

      const push = { branch: request.branch, before, after: git.sha(request.branch) ?? '' };
      for (const echo of [request.opened(), request.gotCommit(before), repo.pushed(push)])
        expect(await rouse.ended(await rouse.deliver(name, echo))).toMatchObject({
          state: 'skipped',
          tasks: [],
        });

      const moved = await runWhile(request, 'echo ours > ours.txt', () =>
        request.commit({ 'theirs.txt': 'theirs\n' }),
      );
      expect(moved).toMatchObject({ state: 'done', reason: expect.stringContaining('applied on top') });
      expect(git.files(request.branch)).toMatchObject({ 'ours.txt': 'ours\n', 'theirs.txt': 'theirs\n' });

      // This result has no comment, so the note is posted by itself.
      const script = `echo "b + a" > add.js; RESULT='{"pull_request": {"title": "Swap"}}'`;
      const conflict = await runWhile(request, script, () => request.commit({ 'add.js': 'sum(a, b)\n' }));
      expect(conflict).toMatchObject({ state: 'skipped', patch: expect.stringContaining('+b + a') });
      expect(request.replies().at(-1)).toMatch(
        /^\*\*Nothing was pushed.\*\* .*conflicts with it in `add.js`. The change is kept/,
      );

      expect(git.pushes.map(({ forced }) => forced)).toEqual([false, false, false]);
      expect(repo.requests()).toHaveLength(1);
    });

    test("a fork's commit, a blocked path and no change each push nothing, and say why", async () => {
      const { host, run } = await setUp();
      const repo = host.addRepository(FILES);
      const fork = repo.addRequest({ isFromFork: true, branch: 'main', files: { 'backdoor.js': 'evil' } });
      const issue = repo.addIssue();

      expect(await run(fork.comment(FIX))).toMatchObject({
        state: 'skipped',
        patch: expect.stringContaining('+a + b'),
      });
      expect(fork.replies()).toEqual([
        expect.stringMatching(/^\*\*Nothing was pushed.\*\* .*comes from a fork/),
      ]);

      expect(await run(fork.ciRun())).toMatchObject({
        state: 'skipped',
        reason: expect.stringContaining('is not on the branch'),
      });

      expect(await run(issue.comment(`${FIX}; echo x > .gitlab-ci.yml`))).toMatchObject({ state: 'denied' });
      expect(await run(issue.comment('touch ignored.log'))).toMatchObject({ state: 'skipped' });
      expect(issue.replies()).toEqual([
        expect.stringMatching(/^\*\*Nothing was pushed.\*\* `.gitlab-ci.yml` counts as CI configuration/),
        expect.stringMatching(/^\*\*Nothing was pushed.\*\* No file was changed./),
      ]);
      expect(repo.git.pushes).toEqual([]);
    });

    test('a killed responder or a lost answer, at each step, leaves one commit, one request and one comment', async () => {
      const { host, rouse, trees, actionOf } = await setUp(['--only', 'ingress,matcher,dispatcher,console']);
      const COMMENTING = /^POST .*\/(comments|notes)$/;
      const steps = [
        { on: /^GET .*info\/refs$/ },
        { on: PUSHING },
        { on: OPENING },
        ...(name === 'github' ? [{ on: /^POST .*labels$/ }] : []),
        { on: COMMENTING },
        { on: PUSHING, amends: true },
      ];
      const temp = tempDir();
      let killed = () => {};
      // A held request takes effect once its sender is dead.
      const held: Fault = { kind: 'delay', until: new Promise<void>((resolve) => (killed = resolve)) };

      const cases = steps.flatMap(({ on, amends }) =>
        [held, { kind: 'drop-answer' } as const].map((fault) => {
          const repo = host.addRepository(FILES);
          const item = amends ? repo.addRequest({ files: { 'x.js': 'x' } }) : repo.addIssue();
          const isStep = ({ method, path }: SeenRequest) =>
            new RegExp(`${repo.name}\\b`).test(decodeURIComponent(path)) && on.test(`${method} ${path}`);
          return { repo, item, amends, fault, isStep };
        }),
      );
      const eventIds = await Promise.all(cases.map(({ item }) => rouse.deliver(name, item.comment(FIX))));
      for (const id of eventIds) await rouse.taskOf(id, 'completed');
      host.server.requests.length = 0;
      for (const { fault, isStep } of cases) host.server.inject(fault, { on: isStep });

      const responder = await rouse.spawn('responder', { env: { TMPDIR: temp } });
      await sleepUntil(
        () => cases.every(({ isStep }) => host.server.requests.some(isStep)),
        'every step to be reached',
      );
      await responder.kill();
      expect(readdirSync(temp)).not.toEqual([]);
      killed();
      await rouse.spawn('responder', { env: { TMPDIR: temp } });

      for (const [index, { repo, item, amends }] of cases.entries()) {
        const { state, url } = await actionOf(eventIds[index]);
        expect(state).toBe('done');
        expect(repo.git.pushes).toHaveLength(1);
        expect(repo.requests()).toMatchObject([{ labels: amends ? [] : ['bot'] }]);
        expect(item.replies()).toEqual([expect.stringContaining(`pushed** to ${url}`)]);
      }
      expect(trees()).toHaveLength(cases.length);
      expect(readdirSync(temp)).toEqual([]);
    });
  },
);
