import type { Handlers } from '@rouse/actions';
import { type Attrs, type JsonObject, NotApplicableError, PermanentError } from '@rouse/core';
import { createChatHandlers } from '../shared/chat-handlers.ts';
import { renderMarkdown } from '../shared/render-markdown.ts';
import type { SendOptions } from '../shared/send-request.ts';
import { MigratedError, type TelegramApi } from './api.ts';
import { html } from './html.ts';

/** Telegram's errors for invalid markup, and for a text that is empty once its markup is removed. */
const BAD_MARKUP =
  /can't parse entities|entit(y|ies).*(invalid|too.long)|wrong http url|(text is|non-)\s?empty/i;

const MENTION = /(?<!\w)@(?=\w)/g;

export function createHandlers(call: TelegramApi): Handlers {
  return createChatHandlers({
    name: 'Telegram',
    limit: 4096,
    // Tags do not count towards the limit, so this overestimates. The raw Markdown must fit too, since it is
    // the fallback.
    lengthOf: (markdown) => Math.max(markdown.length, renderMarkdown(markdown, html).length),
    open({ attrs }, isSanitized) {
      let target = targetOf(attrs);
      let repliedTo = attrs.message_id;

      async function send(content: JsonObject, part: number, options: SendOptions): Promise<void> {
        const quote = part === 0 && repliedTo !== undefined && { message_id: repliedTo };
        const message = {
          ...target,
          ...content,
          ...(quote && { reply_parameters: { ...quote, allow_sending_without_reply: true } }),
          // A preview makes Telegram fetch a URL that a model chose, and its query string could leak data.
          link_preview_options: { is_disabled: true },
        };
        try {
          await call('sendMessage', message, options);
        } catch (error) {
          if (!(error instanceof MigratedError) || target.chat_id !== attrs.chat_id) throw error;
          // A message id from the old group would refer to a different message in the new one.
          target = { chat_id: error.chatId };
          repliedTo = undefined;
          await send(content, part, options);
        }
      }

      return async (markdown, part, options) => {
        try {
          await send({ text: renderMarkdown(markdown, html), parse_mode: 'HTML' }, part, options);
        } catch (error) {
          if (!(error instanceof PermanentError && BAD_MARKUP.test(error.message))) throw error;
          // Without markup nothing is code, so a name that code kept from being a mention would be one.
          await send({ text: isSanitized ? markdown.replace(MENTION, '＠') : markdown }, part, options);
        }
      };
    },
  });
}

function targetOf({ chat_id, message_thread_id, business_connection_id }: Attrs): JsonObject {
  if (!chat_id) throw new NotApplicableError('the update has no chat to reply in');
  return {
    chat_id,
    ...(message_thread_id ? { message_thread_id } : {}),
    ...(business_connection_id ? { business_connection_id } : {}),
  };
}
