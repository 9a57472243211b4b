import { PROJECT, SHAS, USERS } from './gitlab.ts';

// Webhook bodies about the stand-in's project. Each `id` differs from its `iid`, as on a real server.

const common = {
  user: { id: USERS.developer, name: 'Dev One', username: 'dev' },
  project: { id: 5, path_with_namespace: PROJECT, web_url: `https://gitlab.example.com/${PROJECT}` },
};

const mergeRequest = {
  id: 7001,
  iid: 7,
  title: 'Round payments down',
  description: null,
  state: 'opened',
  source_branch: 'rounding',
  target_branch: 'main',
  source_project_id: 5,
  target_project_id: 5,
  draft: false,
  last_commit: { id: SHAS.head },
  labels: [{ title: 'billing' }, { title: 'needs review' }],
};

const issue = {
  id: 7002,
  iid: 7,
  title: 'A cent is missing',
  description: 'On every invoice.',
  state: 'opened',
};

const NOTEABLES = {
  MergeRequest: { merge_request: mergeRequest },
  Issue: { issue },
  Commit: { commit: { id: SHAS.head, message: 'Round down\n\nAs the bank does.' } },
  Snippet: { snippet: { id: 3, title: 'Rounding table' } },
};

export function mergeRequestHook(attributes: object = {}, rest: object = {}) {
  const object_attributes = { ...mergeRequest, action: 'open', ...attributes };
  return { object_kind: 'merge_request', ...common, object_attributes, ...rest };
}

export function issueHook(attributes: object = {}, rest: object = {}) {
  return {
    object_kind: 'issue',
    ...common,
    object_attributes: { ...issue, action: 'open', ...attributes },
    ...rest,
  };
}

export function noteHook(on: keyof typeof NOTEABLES, attributes: object = {}, rest: object = {}) {
  const object_attributes = { id: 7003, note: 'Why?', noteable_type: on, action: 'create', ...attributes };
  return { object_kind: 'note', ...common, object_attributes, ...NOTEABLES[on], ...rest };
}

export function pushHook(rest: object = {}) {
  return {
    object_kind: 'push',
    project: common.project,
    user_id: USERS.developer,
    user_name: 'Dev One',
    user_username: 'dev',
    ref: 'refs/heads/release/1.2',
    before: SHAS.base,
    after: SHAS.head,
    checkout_sha: SHAS.head,
    commits: [{ id: SHAS.head, message: 'Round down\n\nAs the bank does.' }],
    ...rest,
  };
}
