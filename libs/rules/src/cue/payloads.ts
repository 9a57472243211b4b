import type { SubscriptionTrigger } from '@rouse/core';
import { POLL_FIELDS, POLL_VARIABLES } from './github-variables.ts';

interface Payload {
  /** Each variable, and the attr that it shows. */
  variables: Record<string, string>;
  /** Attrs that only filters see. */
  fields: string[];
}

const FILE_VARIABLES = {
  CUE_FILE_PATH: 'path',
  CUE_FILE_NAME: 'filename',
  CUE_FILE_DIR: 'directory',
  CUE_FILE_EXT: 'extension',
};

export const PAYLOADS: Record<SubscriptionTrigger['kind'], Payload> = {
  startup: { variables: {}, fields: ['reason'] },
  heartbeat: { variables: {}, fields: [] },
  schedule: { variables: {}, fields: ['matched_time', 'matched_day'] },
  files: { variables: { ...FILE_VARIABLES, CUE_FILE_CHANGE_TYPE: 'changeType' }, fields: [] },
  checklist: {
    variables: {
      ...FILE_VARIABLES,
      CUE_TASK_FILE: 'path',
      CUE_TASK_FILE_NAME: 'filename',
      CUE_TASK_FILE_DIR: 'directory',
      CUE_TASK_COUNT: 'taskCount',
      CUE_TASK_LIST: 'taskList',
      CUE_TASK_CONTENT: 'content',
    },
    fields: [],
  },
  completion: {
    variables: {
      CUE_SOURCE_SESSION: 'sourceSession',
      CUE_SOURCE_OUTPUT: 'sourceOutput',
      CUE_SOURCE_STATUS: 'status',
      CUE_SOURCE_EXIT_CODE: 'exitCode',
      CUE_SOURCE_DURATION: 'durationMs',
      CUE_SOURCE_TRIGGERED_BY: 'triggeredBy',
    },
    fields: ['source'],
  },
  poll: { variables: POLL_VARIABLES, fields: POLL_FIELDS },
};
