import type { Destination, JsonObject } from '@rouse/core';
import { z } from 'zod';

const respondTo = z.strictObject({
  repo: z.string().regex(/^[\w.-]+(\/[\w.-]+)+$/),
  number: z.coerce.number().int().positive(),
  item: z.enum(['issue', 'merge_request']).default('issue'),
});

export function destinationOf(fields: JsonObject): Destination {
  const { data } = respondTo.safeParse(fields);
  if (!data) {
    throw new Error(
      'expected `repo: GROUP/PROJECT` and `number`, and `item: merge_request` unless it is an issue',
    );
  }
  const [owner = '', ...rest] = data.repo.split('/');
  return {
    platform: 'gitlab',
    type: data.item,
    subject: data.repo,
    attrs: { repo_owner: owner, repo_name: rest.join('/'), item: data.item, number: data.number },
  };
}
