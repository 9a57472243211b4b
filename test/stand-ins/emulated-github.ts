import { generateKeyPairSync } from 'node:crypto';
import { createEmulator } from 'emulate';
import { gitPathOf, isGitRequest, serveGit } from './git/http-backend.ts';
import { createGitRepository, type FileChanges, type GitRepository } from './git/repository.ts';
import { type SeenRequest, type StandInResponse, startServer } from './server.ts';

export type EmulatedGitHub = Awaited<ReturnType<typeof startEmulatedGitHub>>;

const APP_ID = 4711;

/** Each has a token of the same name. `acme` owns the repositories, and the others collaborate on them. */
const LOGINS = ['acme', 'rouse-user', 'octocat'] as const;

/**
 * GitHub's REST API as the package `emulate` has it. The server in front passes the API's requests on unchanged,
 * and adds the two things that the package lacks: faults, and git.
 */
export async function startEmulatedGitHub() {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const private_key = privateKey.export({ type: 'pkcs1', format: 'pem' }).toString();
  const gits = new Map<string, GitRepository>();

  async function handle(request: SeenRequest): Promise<StandInResponse> {
    const git = isGitRequest(request) && gits.get(gitPathOf(request).name);
    return git ? serveGit(request, git, () => undefined) : forward(request, emulator.url);
  }

  const server = await startServer({ handle, rateLimited: () => ({ status: 429 }) });
  const emulator = await createEmulator({ service: 'github', port: 0, seed: seedWith(private_key) });

  /** A request that the test makes as one of the people. */
  async function call(login: (typeof LOGINS)[number], method: string, path: string, json?: object) {
    const headers = { authorization: `Bearer ${login}`, 'content-type': 'application/json' };
    const response = await fetch(server.url + path, { method, headers, body: JSON.stringify(json) });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${text}`);
    return text === '' ? undefined : JSON.parse(text);
  }

  return {
    ...server,
    call,
    secrets: { api_url: server.url, token: 'rouse-user' },
    appSecrets: { api_url: server.url, app_id: String(APP_ID), private_key },
    async addRepository(name: string): Promise<void> {
      await call('acme', 'POST', '/user/repos', { name, private: true, auto_init: true });
      for (const login of LOGINS.slice(1))
        await call('acme', 'PUT', `/repos/acme/${name}/collaborators/${login}`, { permission: 'push' });
    },
    /** The API knows nothing of this repository's commits. */
    addGit(fullName: string, files: FileChanges): GitRepository {
      const git = createGitRepository({ hiddenRefs: 'refs/pull' });
      git.commit(files);
      gits.set(fullName, git);
      return git;
    },
    async close() {
      await Promise.all([server.close(), emulator.close()]);
      for (const git of gits.values()) git.remove();
    },
  };
}

function seedWith(private_key: string) {
  const permissions = { metadata: 'read', contents: 'write', issues: 'write', pull_requests: 'write' };
  const installations = [{ installation_id: 99, account: 'acme' }];
  return {
    tokens: Object.fromEntries(LOGINS.map((login) => [login, { login, scopes: ['repo', 'user'] }])),
    github: {
      users: LOGINS.map((login) => ({ login })),
      apps: [{ app_id: APP_ID, slug: 'rouse-app', name: 'Rouse', private_key, permissions, installations }],
    },
  };
}

async function forward(
  { method, path, query, headers, body }: SeenRequest,
  url: string,
): Promise<StandInResponse> {
  const { authorization = '', accept = '*/*' } = headers;
  // The package listens on 127.0.0.1, though its URL says localhost.
  const response = await fetch(`http://127.0.0.1:${new URL(url).port}${path}?${query}`, {
    method,
    headers: { authorization, accept, 'content-type': headers['content-type'] ?? '' },
    body: body === '' ? undefined : body,
  });
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    body: await response.text(),
  };
}
