import { type Attrs, type Destination, describeIssues, type JsonObject } from '@rouse/core';
import { z } from 'zod';
import { refSchema } from '../shared/ref-schema.ts';
import { parseRepository } from './repository.ts';

const respondToSchema = z.strictObject({ repo: z.string(), number: z.coerce.number().int().positive() });
const repositorySchema = z.strictObject({ repo: z.string(), ref: refSchema.optional() });

export function destinationOf(written: JsonObject): Destination {
  const expected = 'expected { source: github, repo: OWNER/NAME, number: 7 }';
  return read('respond_to', written, respondToSchema, expected);
}

export function repositoryOf(written: JsonObject): Destination {
  const expected = 'expected { source: github, repo: OWNER/NAME }, and optionally a ref';
  return read('repository', written, repositorySchema, expected);
}

function read(
  type: string,
  written: JsonObject,
  schema: z.ZodType<Attrs & { repo: string }>,
  expected: string,
): Destination {
  const parsed = schema.safeParse(written);
  if (!parsed.success) throw new Error(`${expected} (${describeIssues(parsed.error)})`);
  const { repo, ...others } = parsed.data;
  const repository = parseRepository(repo);
  if (repository === undefined) throw new Error(`${expected} ("${repo}" is not a repository's name)`);
  const attrs = { repo_owner: repository.owner, repo_name: repository.name, ...others };
  return { platform: 'github', type, subject: repo, attrs };
}
