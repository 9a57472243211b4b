import { spawn } from 'node:child_process';
import { buffer } from 'node:stream/consumers';
import type { SeenRequest, StandInResponse } from '../server.ts';
import { isForced, type PushRefusal, type RefUpdate, reportOfRefusal, updatesIn } from './push.ts';
import type { GitRepository } from './repository.ts';
import { GIT_ENV } from './run-git.ts';

const GIT_PATH = /^\/(.+?)(?:\.git)?(\/info\/refs|\/git-upload-pack|\/git-receive-pack)$/;

export function isGitRequest({ path }: SeenRequest): boolean {
  return GIT_PATH.test(path);
}

export function gitPathOf({ path, query }: SeenRequest): { name: string; below: string; pushes: boolean } {
  const [, name = '', below = ''] = GIT_PATH.exec(path) ?? [];
  const pushes = below === '/git-receive-pack' || query.get('service') === 'git-receive-pack';
  return { name: decodeURIComponent(name), below, pushes };
}

/** Both platforms take a token as the password, under any user name. */
export function passwordOf({ headers }: SeenRequest): string {
  const login = Buffer.from(/^Basic (.*)/i.exec(headers.authorization ?? '')?.[1] ?? '', 'base64').toString();
  return login.slice(login.indexOf(':') + 1);
}

export function refuseGit(status: number, message: string): StandInResponse {
  return {
    status,
    headers: status === 401 ? { 'www-authenticate': 'Basic realm="git"' } : {},
    body: message,
  };
}

/** Answers a request that has been authorized. `refusalOf` holds the platform's rules for pushes. */
export async function serveGit(
  request: SeenRequest,
  git: GitRepository,
  refusalOf: (update: RefUpdate) => PushRefusal | undefined,
): Promise<StandInResponse> {
  if (!request.path.endsWith('/git-receive-pack')) return runBackend(request, git.dir);
  const updates = updatesIn(request.bytes, git);
  const refusal = updates.map(refusalOf).find(Boolean);
  if (refusal) {
    const headers = { 'content-type': 'application/x-git-receive-pack-result' };
    return { status: 200, headers, body: reportOfRefusal(updates, refusal) };
  }
  const response = await runBackend(request, git.dir);
  for (const update of updates) {
    const { ref, from, to } = update;
    if (String(response.body).includes(`ok ${ref}\n`))
      git.pushes.push({ ref, from, to, forced: isForced(update, git) });
  }
  git.changed();
  return response;
}

export async function runBackend(request: SeenRequest, dir: string): Promise<StandInResponse> {
  const { method, query, headers, bytes } = request;
  const backend = spawn('git', ['http-backend'], {
    stdio: ['pipe', 'pipe', 'ignore'],
    env: {
      ...GIT_ENV,
      GIT_PROJECT_ROOT: dir,
      GIT_HTTP_EXPORT_ALL: '1',
      GIT_PROTOCOL: headers['git-protocol']?.toString(),
      REQUEST_METHOD: method,
      PATH_INFO: gitPathOf(request).below,
      QUERY_STRING: query.toString(),
      CONTENT_TYPE: headers['content-type'],
      HTTP_CONTENT_ENCODING: headers['content-encoding'],
    },
  });
  // The backend does not read the rest of a request that it refuses.
  backend.stdin.on('error', () => {}).end(bytes);

  const output = await buffer(backend.stdout);
  const headEnd = output.indexOf('\r\n\r\n');
  const headLines = output.subarray(0, headEnd).toString().toLowerCase().split('\r\n');
  const { status = '200', ...rest } = Object.fromEntries(headLines.map((line) => line.split(': ')));
  return { status: Number.parseInt(status, 10), headers: rest, body: output.subarray(headEnd + 4) };
}
