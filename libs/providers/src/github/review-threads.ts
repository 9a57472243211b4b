import { type JsonObject, messageOf, PermanentError } from '@rouse/core';
import { z } from 'zod';
import type { ThreadState } from '../shared/reviews/review-platform.ts';
import type { Api } from './api.ts';
import { callGraphql } from './graphql.ts';
import type { Repository } from './repository.ts';

// Only the GraphQL API knows of threads, and of whether they are resolved.

const THREADS = `query ($owner: String!, $name: String!, $number: Int!, $after: String) {
  repository(owner: $owner, name: $name) {
    pullRequest(number: $number) {
      reviewThreads(first: 100, after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes { id isResolved comments(first: 1) { nodes { fullDatabaseId } } }
      }
    }
  }
}`;

const RESOLVE = `mutation ($threadId: ID!) {
  resolveReviewThread(input: { threadId: $threadId }) { thread { id } }
}`;

const threadSchema = z.object({
  id: z.string(),
  isResolved: z.boolean(),
  comments: z.object({ nodes: z.array(z.object({ fullDatabaseId: z.coerce.number() })) }),
});
const pageSchema = z.object({
  pageInfo: z.object({ hasNextPage: z.boolean(), endCursor: z.string().nullable() }),
  nodes: z.array(threadSchema),
});
const threadsSchema = z
  .object({ repository: z.object({ pullRequest: z.object({ reviewThreads: pageSchema }) }) })
  .transform(({ repository }) => repository.pullRequest.reviewThreads);

export async function listThreadStates(
  api: Api,
  repository: Repository,
  number: number,
): Promise<Map<number, ThreadState>> {
  const states = new Map<number, ThreadState>();
  let after: string | null = null;
  do {
    const variables: JsonObject = { ...repository, number, after };
    const { nodes, pageInfo } = await callGraphql(api, { query: THREADS, variables }, threadsSchema);
    for (const { id, isResolved, comments } of nodes) {
      for (const first of comments.nodes) states.set(first.fullDatabaseId, { threadId: id, isResolved });
    }
    after = pageInfo.hasNextPage ? pageInfo.endCursor : null;
  } while (after !== null);
  return states;
}

export async function resolveThread(
  api: Api,
  threadId: string,
  beforeSend: () => Promise<void>,
): Promise<void> {
  try {
    await callGraphql(api, { query: RESOLVE, variables: { threadId }, beforeSend }, z.unknown());
  } catch (error) {
    if (!(error instanceof PermanentError)) throw error;
    throw new PermanentError(`${messageOf(error)} (resolving a thread needs the permission Contents: write)`);
  }
}
