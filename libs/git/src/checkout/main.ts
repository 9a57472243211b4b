#!/usr/bin/env node
import { messageOf } from '@rouse/core';
import { checkOut } from './check-out.ts';
import { collectChange } from './collect-change.ts';
import { type CheckoutFolders, REQUEST_VARIABLE, requestSchema } from './request.ts';
import { encodeChange } from './transfer.ts';

// `rouse-checkout`, which a Job runs in the stock image before and after its worker.

const USAGE =
  'usage: rouse-checkout fetch CHECKOUT SNAPSHOT, or rouse-checkout collect CHECKOUT SNAPSHOT MAX_BYTES';

/** Prints its notes only on success, so that the output of a failure is its cause alone. */
async function fetchCheckout(folders: CheckoutFolders): Promise<string> {
  const { env } = process;
  const request = requestSchema.parse(JSON.parse(env[REQUEST_VARIABLE] ?? '{}'));
  const notes: string[] = [];
  await checkOut(request, folders, { env, log: (line) => notes.push(`${line}\n`) });
  return notes.join('');
}

async function main([command, checkout, snapshot, limit]: string[]): Promise<string> {
  if (!checkout || !snapshot) throw new Error(USAGE);
  if (command === 'fetch') return fetchCheckout({ checkout, snapshot });
  const maxBytes = Number(limit);
  if (command !== 'collect' || !Number.isInteger(maxBytes)) throw new Error(USAGE);
  return encodeChange(await collectChange({ checkout, snapshot }, { env: process.env, maxBytes }));
}

try {
  process.stdout.write(await main(process.argv.slice(2)));
} catch (error) {
  process.stderr.write(`${messageOf(error)}\n`);
  process.exitCode = 1;
}
