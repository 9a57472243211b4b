import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { REVIEW_ATTRS } from '@rouse/core';
import { platforms } from '@rouse/providers';
import { expect } from 'vitest';
import { available, sharedPath } from './needs.ts';
import type { Rouse } from './rouse.ts';

type Secrets = Record<string, string>;

/** A delivery as that platform would send it, given its section of secrets.yml. */
export function signed(name: string, secrets: Secrets, payload: object | Buffer) {
  const body = Buffer.isBuffer(payload) ? payload : Buffer.from(JSON.stringify(payload));
  const lists = Object.fromEntries(Object.entries(secrets).map(([key, value]) => [key, [value]]));
  return { body, headers: platforms.find((platform) => platform.name === name)?.headersFor({ body }, lists) };
}

export function hasPublicBodies() {
  return available('the public webhook bodies', existsSync(sharedPath('payloads')));
}

/** Sends each public body of a platform, expects a 2xx, and returns how many became events. */
export async function deliverPublicBodies(rouse: Rouse, name: string, secrets: Secrets) {
  const folder = join(sharedPath('payloads'), name);
  let accepted = 0;
  for (const file of readdirSync(folder).filter((entry) => entry.endsWith('.json'))) {
    const response = await rouse.webhook(name, signed(name, secrets, readFileSync(join(folder, file))));
    const answer = await response.text();
    expect(response.ok, `${file}: ${answer}`).toBe(true);
    if (!answer.includes('"duplicate"')) accepted++;
  }
  expect(accepted).toBeGreaterThan(0);
  return accepted;
}

/** A prompt that prints every variable that the platform's events can have. Earlier reviews are a worker's, not an event's. */
export function everyVariable(name: string) {
  const attrs = platforms.find((platform) => platform.name === name)?.attrsOf('*') ?? [];
  return ['type', 'actor', 'subject', ...attrs.filter((attr) => !REVIEW_ATTRS.includes(attr))]
    .map((attr) => `${attr}={{.${attr}}}`)
    .join('\n');
}

export const UNPRINTABLE = /=(undefined|null|<no value>|\[object Object\]|[-\d.]+e\+\d+)$/m;
