/** Each variable of a polled item, and the attr that it shows. */
export const POLL_VARIABLES: Record<string, string> = {
  CUE_GH_TYPE: 'type',
  CUE_GH_NUMBER: 'number',
  CUE_GH_TITLE: 'title',
  CUE_GH_AUTHOR: 'author',
  CUE_GH_URL: 'url',
  CUE_GH_BODY: 'body',
  CUE_GH_LABELS: 'labels',
  CUE_GH_STATE: 'state',
  CUE_GH_REPO: 'repo',
  CUE_GH_BRANCH: 'head_branch',
  CUE_GH_BASE_BRANCH: 'base_branch',
  CUE_GH_ASSIGNEES: 'assignees',
};

/** What filters see of a polled item beyond those. */
export const POLL_FIELDS: string[] = [
  'draft',
  'is_fork',
  'head_sha',
  'base_sha',
  'author_association',
  'repo_owner',
  'repo_name',
  'created_at',
  'updated_at',
  'closed_at',
  'merged_at',
  'merged',
  'is_pull_request',
  'diff',
  'file_list',
];
