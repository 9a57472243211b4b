import { type Attrs, type Destination, describeIssues, type JsonObject } from '@rouse/core';
import { z } from 'zod';
import { refSchema } from '../shared/ref-schema.ts';

const projectSchema = z.string().regex(/^[\w.-]+(\/[\w.-]+)+$/, 'expected GROUP/PROJECT');

const respondToSchema = z.strictObject({
  repo: projectSchema,
  number: z.coerce.number().int().positive(),
  item: z.enum(['issue', 'merge_request']).default('issue'),
});

const repositorySchema = z.strictObject({ repo: projectSchema, ref: refSchema.optional() });

export function destinationOf(written: JsonObject): Destination {
  const { data } = respondToSchema.safeParse(written);
  if (!data) {
    throw new Error(
      'expected `repo: GROUP/PROJECT` and `number`, and `item: merge_request` unless it is an issue',
    );
  }
  return inProject(data.item, data);
}

export function repositoryOf(written: JsonObject): Destination {
  const { data, error } = repositorySchema.safeParse(written);
  if (error)
    throw new Error(`expected \`repo: GROUP/PROJECT\`, and optionally a \`ref\` (${describeIssues(error)})`);
  return inProject('repository', data);
}

function inProject(type: string, { repo, ...others }: Attrs & { repo: string }): Destination {
  const [owner = '', ...rest] = repo.split('/');
  const attrs = { repo_owner: owner, repo_name: rest.join('/'), ...others };
  return { platform: 'gitlab', type, subject: repo, attrs };
}
