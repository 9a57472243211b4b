import type { Responder } from '@rouse/core';
import { suggestionText } from '../shared/comment-text.ts';
import type { Access } from './access.ts';
import { addLabels, removeLabels } from './change-labels.ts';
import { echoKeysOf } from './echo-keys.ts';
import { postComment } from './post-comment.ts';
import { fullNameOf, issueNumberOf, requireRepository } from './repository.ts';
import { setStatus } from './set-status.ts';
import { type Settings, webUrlOf } from './settings.ts';

export function createResponder(access: Access, settings: Settings): Responder {
  return {
    echoKeys: echoKeysOf,

    async perform(action, context) {
      const { destination, signal } = context;
      const repository = requireRepository(destination.attrs);
      const api = access.writing(repository, signal);
      const writer = { api, login: () => access.login(signal) };
      const linkTo = (page: string) => ({ url: `${webUrlOf(settings)}/${fullNameOf(repository)}/${page}` });

      switch (action.kind) {
        case 'comment':
          return postComment(writer, action, context);
        case 'commit':
          return postComment(writer, { body: suggestionText(action) }, context);
        case 'status':
          return linkTo(`commit/${await setStatus(api, action, context)}`);
        case 'add_labels':
          await addLabels(api, action.labels, context);
          return linkTo(`issues/${issueNumberOf(destination)}`);
        case 'remove_labels':
          await removeLabels(api, action.labels, context);
          return linkTo(`issues/${issueNumberOf(destination)}`);
      }
    },
  };
}
