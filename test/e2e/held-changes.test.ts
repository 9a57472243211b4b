import { existsSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { builtPackage } from '../support/built-package.ts';
import { cliIn, run } from '../support/cli.ts';
import { FILES, HELD_PULL_REQUEST, ODD_EDITS, startEditingWorker } from '../support/editing-worker.ts';
import { textOf } from '../support/github-project.ts';
import { ageActions, clientEnv, ledgerOf } from '../support/holds.ts';
import { available, hasProgram } from '../support/needs.ts';
import { tempDir } from '../support/temp-dir.ts';
import { hasTerminal, runOnTerminal } from '../support/terminal.ts';

const hasGit = available('git', hasProgram('git'));

const SHOWN_EDITS = [
  '// <U+202E> <img src=x onerror=alert(1)><U+000D><U+001B>[2Kfine',
  '+caf<0xE9>',
  '"two words.txt" (added)',
  '"line\\nbreak" (added)',
  'logo.bin (added, binary, content not shown)',
  'link (added, symbolic link)',
  '+run.sh',
  'run.sh (mode changed from ordinary file to executable)',
  'old.txt (deleted)',
];

describe.runIf(hasGit)('a held pull request', () => {
  test('is shown as a diff, and nothing is pushed or said until it is approved', async () => {
    const { repo, rouse, edit } = await startEditingWorker(HELD_PULL_REQUEST);
    const { issue, eventId } = await edit(ODD_EDITS);
    const task = await ledgerOf(rouse, eventId, 'held', 'pending');
    await ageActions(rouse, '3 days');
    await rouse.restart();
    const cli = await cliIn(rouse.dir, clientEnv(rouse));

    expect((await rouse.task(task.id)).actions[1]).toMatchObject({
      state: 'pending',
      behind_hold: true,
      reason: 'Waits until the pull request is approved or rejected.',
    });
    expect((await rouse.post(`/task/${task.id}/retry`)).status).toBe(409);
    expect([repo.git.pushes, repo.pulls, issue.comments]).toEqual([[], [], []]);

    const { stdout } = await cli('approve', eventId);

    for (const part of [...SHOWN_EDITS, 'title: Fix add()', 'subject: acme/app'])
      expect(stdout).toContain(part);
    await ledgerOf(rouse, eventId, 'done', 'done');
    expect(repo.git.modes(repo.pulls[0].headBranch)).toMatchObject({ link: '120000', 'run.sh': '100755' });
    expect(textOf(issue.comments[0])).toContain(`/pull/${repo.pulls[0].number}`);
    expect(await rouse.sql('select from actions where give_up_at < now()')).toEqual([]);
  });

  test('that is rejected or lapses is not pushed, its comment says so, and its patch is kept', async () => {
    const { repo, rouse, edit } = await startEditingWorker(HELD_PULL_REQUEST);
    const lapsing = await edit('echo one > new.txt');
    await ledgerOf(rouse, lapsing.eventId, 'held', 'pending');
    await ageActions(rouse, '8 days');
    const rejected = await edit('echo two > new.txt');
    const task = await ledgerOf(rouse, rejected.eventId, 'held', 'pending');

    await rouse.post(`/task/${task.id}/reject`);
    await ledgerOf(rouse, rejected.eventId, 'cancelled', 'done');
    await rouse.restart();

    await ledgerOf(rouse, lapsing.eventId, 'cancelled', 'done');
    for (const { issue } of [lapsing, rejected])
      expect(textOf(issue.comments[0])).toMatch(/^\*\*Nothing (was|has been) pushed/);
    expect([repo.git.pushes, repo.pulls]).toEqual([[], []]);
    expect(await (await rouse.request(`/task/${task.id}/patch`)).text()).toContain('+two');
  });

  test('ends the wait of rouse send, with a digest that covers its patch', async () => {
    const { hub, repo, rouse } = await startEditingWorker(HELD_PULL_REQUEST);
    const cli = await cliIn(rouse.dir, clientEnv(rouse));
    const { body } = hub.issueDelivery(repo.addIssue({ body: 'echo one > new.txt' }));
    await rouse.write({ 'issue.json': body });

    const { stdout, stderr } = await cli('send', 'issue.json', '--type', 'issues.opened', '--wait');

    expect(stdout, stderr).toContain('+one');
    const [, id, digest] = /rouse approve (\S+) --digest (\S+)/.exec(stdout) ?? [];
    await rouse.sql(
      `update task_changes set patch = replace(encode(patch, 'escape'), '+one', '+two')::bytea`,
    );
    expect((await rouse.post(`/task/${id}/approve`, { digest })).status).toBe(409);
  });
});

describe.runIf(hasGit)('rouse show --patch', () => {
  test("gives an event's one change as git applies it, or says why there is none", async () => {
    const { repo, rouse, edit } = await startEditingWorker({}, { idle: { command: ['true'] } });
    const env = { ...clientEnv(rouse), PATH: process.env.PATH };
    const cli = await cliIn(rouse.dir, env);
    const { id, tasks } = await rouse.ended((await edit(ODD_EDITS)).eventId);
    const taskOf = (worker: string) => tasks.find(({ worker_name }) => worker_name === worker)?.id ?? '';
    const copy = tempDir(FILES);
    const pipeline = ['-c', 'git init -q && "$0" "$1" show "$2" --patch | git apply'];
    const { entry } = await builtPackage();

    const applied = await run('sh', [...pipeline, process.execPath, entry('rouse'), id], { cwd: copy, env });

    expect(applied.code, applied.stderr).toBe(0);
    expect(readFileSync(join(copy, 'two words.txt'), 'latin1')).toBe('café\n');
    expect(readFileSync(join(copy, 'add.js'), 'utf8')).toContain('\r\u001b[2K');
    expect([...readFileSync(join(copy, 'logo.bin'))]).toEqual([0, 1, 255]);
    expect(readlinkSync(join(copy, 'link'))).toBe('run.sh');
    expect([statSync(join(copy, 'run.sh')).mode & 0o100, existsSync(join(copy, 'old.txt'))]).toEqual([
      64,
      false,
    ]);
    expect((await rouse.task(taskOf('w'))).change).toMatchObject({
      base: repo.git.sha('main'),
      file_count: 7,
      files: expect.arrayContaining([{ path: 'old.txt', status: 'deleted' }]),
      problem: null,
    });
    expect(await rouse.get('/tasks')).not.toContainEqual(
      expect.objectContaining({ change: expect.anything() }),
    );
    expect(await cli('show', taskOf('idle'), '--patch')).toEqual({
      code: 1,
      stdout: '',
      stderr: `rouse: Task ${taskOf('idle')} has no patch. It changed nothing in its checkout.\n`,
    });
  });

  test.runIf(hasTerminal())('sends no escape code to a terminal', async () => {
    const { rouse, edit } = await startEditingWorker({});
    const { id } = await rouse.ended((await edit(ODD_EDITS)).eventId);

    const { screen } = await runOnTerminal(['show', id, '--patch'], clientEnv(rouse));

    for (const part of SHOWN_EDITS) expect(screen).toContain(part);
    expect(screen).not.toContain('\u001b');
  });
});
