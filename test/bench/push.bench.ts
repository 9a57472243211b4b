import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test, vi } from 'vitest';
import { editOf, proposerFor } from '../../libs/providers/test/pull-requests/propose.ts';
import { GIT_ENV } from '../stand-ins/git/run-git.ts';
import { CODE_HOSTS } from '../support/code-hosts.ts';
import { available, hasProgram } from '../support/needs.ts';
import { tempDir } from '../support/temp-dir.ts';
import { inTurns, median, report, reportRatio } from './report.ts';

const run = promisify(execFile);

/** 50,000 different files of 1 KB in 500 folders. Like source code, they compress to about a third. */
function manyFiles() {
  const entries = Array.from({ length: 50_000 }, (_, index) => {
    const hashes = Array.from({ length: 8 }, (_, line) =>
      createHash('sha256').update(`${index} ${line}`).digest('hex'),
    );
    const text = hashes
      .map((hash) => `export const value = compute('${hash}', options, defaults, fallback);\n`)
      .join('');
    return [`src/${index % 25}/${index % 500}/file-${index}.ts`, text];
  });
  return Object.fromEntries(entries);
}

async function megabytesIn(folder: string) {
  return Number.parseInt((await run('du', ['-sk', folder])).stdout, 10) / 1024;
}

test.runIf(available('git', hasProgram('git')))(
  'a change of one file among 50,000, beside a shallow clone',
  async () => {
    const [{ platform, start }] = CODE_HOSTS;
    const host = await start();
    const repo = host.addRepository(manyFiles());
    repo.git.run('repack', '-adq');
    const rouse = proposerFor(platform, host.secrets);
    const edit = editOf(repo.git, 'main', { 'src/0/0/file-0.ts': 'changed\n' });
    const login = `http.extraHeader=Authorization: Basic ${Buffer.from(`any:${host.secrets.token}`).toString('base64')}`;

    async function clone(...options: string[]) {
      const folder = join(tempDir(), 'clone');
      const startedAt = performance.now();
      await run('git', ['-c', login, 'clone', '--quiet', '--depth=1', ...options, repo.url, folder], {
        env: GIT_ENV,
      });
      return { ms: performance.now() - startedAt, megabytes: await megabytesIn(folder) };
    }

    /** The whole action. Its folder is fullest at the checkpoint before the push, and is measured there. */
    async function push(about: Parameters<typeof rouse.propose>[0]) {
      const temp = tempDir();
      let megabytes = 0;
      const checkpoint = async () => {
        megabytes ||= await megabytesIn(temp);
      };
      vi.stubEnv('TMPDIR', temp);
      const startedAt = performance.now();
      await rouse.propose(about, edit, { policy: { amend: 'any' } }).attempt({ checkpoint });
      const ms = performance.now() - startedAt;
      vi.unstubAllEnvs();
      return { ms, megabytes };
    }

    const movedRequest = () =>
      repo.addRequest({ branch: crypto.randomUUID(), files: { 'theirs.ts': 'theirs\n' } });
    const figures = await inTurns({
      'git clone --depth=1': () => clone(),
      'git clone --depth=1 --bare': () => clone('--bare'),
      'a new request': () => push(repo.addIssue().comment('Go')),
      'amending a moved branch': () => push(movedRequest().comment('Go')),
    });

    for (const measure of ['ms', 'megabytes'] as const) {
      const valuesOf = (name: keyof typeof figures) => figures[name].map((figure) => figure[measure]);
      for (const name of Object.keys(figures) as (keyof typeof figures)[])
        report(name, valuesOf(name), measure);
      for (const name of ['a new request', 'amending a moved branch'] as const) {
        reportRatio(`${name}, to the clone`, valuesOf(name), valuesOf('git clone --depth=1'), '≤ 1');
        expect
          .soft(median(valuesOf(name)), `${name}, in ${measure}`)
          .toBeLessThanOrEqual(median(valuesOf('git clone --depth=1')));
      }
    }
  },
);
