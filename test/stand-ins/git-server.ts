import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';

export interface GitServer {
  /** A repository is at `URL/NAME.git`. */
  url: string;
  /** Adds a commit of exactly these files to `ref`, making the repository if need be. Returns its SHA. */
  commit(repository: string, files: Record<string, string>, ref?: string): string;
  close(): Promise<void>;
}

interface GitServerOptions {
  /** The password that every request must carry, under any user name. */
  token: string;
  host?: string;
  /** Speak git's older protocol, in which only a commit at the tip of a ref can be asked for by its SHA. */
  tipsOnly?: boolean;
}

const GIT_ENV = {
  PATH: process.env.PATH,
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
};

/** A real git server, `git http-backend`, behind a token check. */
export async function startGitServer({
  token,
  host = '127.0.0.1',
  tipsOnly,
}: GitServerOptions): Promise<GitServer> {
  const root = mkdtempSync(join(tmpdir(), 'rouse-git-'));

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const login = Buffer.from(
      request.headers.authorization?.replace(/^Basic /, '') ?? '',
      'base64',
    ).toString();
    if (login.slice(login.indexOf(':') + 1) !== token) {
      response.writeHead(401, { 'www-authenticate': 'Basic realm="git"' }).end();
      return;
    }
    const { pathname, search } = new URL(request.url ?? '/', 'http://git');
    const backend = spawn('git', ['http-backend'], {
      stdio: ['pipe', 'pipe', 'ignore'],
      env: {
        ...GIT_ENV,
        GIT_PROJECT_ROOT: root,
        GIT_HTTP_EXPORT_ALL: '1',
        GIT_PROTOCOL: tipsOnly ? undefined : request.headers['git-protocol']?.toString(),
        REQUEST_METHOD: request.method,
        PATH_INFO: pathname,
        QUERY_STRING: search.slice(1),
        CONTENT_TYPE: request.headers['content-type'],
        HTTP_CONTENT_ENCODING: request.headers['content-encoding'],
      },
    });
    request.pipe(backend.stdin).on('error', () => {});

    const output = await buffer(backend.stdout);
    const headEnd = output.indexOf('\r\n\r\n');
    const headLines = output.subarray(0, headEnd).toString().split('\r\n');
    const { Status = '200', ...headers } = Object.fromEntries(headLines.map((line) => line.split(': ')));
    response.writeHead(Number.parseInt(Status, 10), headers).end(output.subarray(headEnd + 4));
  }

  const server = createServer(serve).listen(0, host);
  await once(server, 'listening');

  return {
    url: `http://${host}:${(server.address() as AddressInfo).port}`,

    commit(repository, files, ref = 'refs/heads/main') {
      const gitDir = join(root, `${repository}.git`);
      const work = mkdtempSync(join(root, 'work-'));
      const env = { ...GIT_ENV, GIT_DIR: gitDir, GIT_INDEX_FILE: `${work}.index` };
      const git = (...args: string[]) =>
        execFileSync('git', args, { cwd: work, env, encoding: 'utf8' }).trim();
      for (const [path, content] of Object.entries(files)) {
        mkdirSync(dirname(join(work, path)), { recursive: true });
        writeFileSync(join(work, path), content, { mode: content.startsWith('#!') ? 0o755 : 0o644 });
      }
      if (mkdirSync(gitDir, { recursive: true })) git('init', '--quiet', '--bare', '--initial-branch=main');
      git('--work-tree=.', 'add', '--all');
      const parent = git('for-each-ref', '--format=%(objectname)', ref);
      const sha = git('commit-tree', '-m', 'Change', ...(parent ? ['-p', parent] : []), git('write-tree'));
      git('update-ref', ref, sha);
      return sha;
    },

    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
      rmSync(root, { recursive: true, force: true });
    },
  };
}
