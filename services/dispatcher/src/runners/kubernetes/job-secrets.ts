import type { V1Job, V1Secret } from '@kubernetes/client-node';
import { checkoutEnv } from '../checkout-script.ts';
import { CONTAINER_PATHS, containerEnv, EVENT_FILE, PROMPT_FILE } from '../program-env.ts';
import type { Outcome, Run } from '../runner.ts';

const MAX_SECRET_BYTES = 1024 * 1024;

/**
 * The start of the names of a Job's Secrets. It is new for each Job, so that one made again under the same
 * name never meets its forerunner's Secrets. That way the dispatcher needs no right to read or change any.
 */
export const SECRETS_ANNOTATION = 'rouse.dev/secrets';

type Part = 'prompt' | 'event' | 'environment' | 'checkout';

/** One Secret a part, so that each has the whole size limit to itself. */
export type SecretContents = Partial<Record<Part, Record<string, string>>>;

export function secretName(prefix: string, part: Part): string {
  return `${prefix}-${part}`;
}

export function secretContents(run: Run): SecretContents {
  return {
    prompt: { [PROMPT_FILE]: run.prompt },
    event: { [EVENT_FILE]: JSON.stringify(run.event) },
    environment: containerEnv(run),
    ...(run.checkout && { checkout: checkoutEnv(run.checkout, CONTAINER_PATHS.checkout) }),
  };
}

export function sizeFailure(contents: SecretContents): Outcome | undefined {
  for (const [part, values] of Object.entries(contents)) {
    const bytes = Object.values(values).reduce((sum, value) => sum + Buffer.byteLength(value), 0);
    if (bytes > MAX_SECRET_BYTES) {
      const size = bytes.toLocaleString('en');
      return {
        kind: 'failed',
        reason: `The ${part} is ${size} bytes, and Kubernetes can mount at most 1 MiB`,
      };
    }
  }
  return undefined;
}

/** The Job owns them, so they go when it does. */
export function secretsOf(job: V1Job, contents: SecretContents): V1Secret[] {
  const { name = '', uid = '', labels, annotations } = job.metadata ?? {};
  return Object.entries(contents).map(([part, values]) => ({
    metadata: {
      name: `${annotations?.[SECRETS_ANNOTATION]}-${part}`,
      labels,
      ownerReferences: [{ apiVersion: 'batch/v1', kind: 'Job', name, uid }],
    },
    immutable: true,
    data: Object.fromEntries(
      Object.entries(values).map(([key, value]) => [key, Buffer.from(value).toString('base64')]),
    ),
  }));
}
