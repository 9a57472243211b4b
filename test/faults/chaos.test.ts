import { cpSync, readdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { builtPackage } from '../support/built-package.ts';
import { repositoryRoot } from '../support/needs.ts';
import { hasRedis } from '../support/redis.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { tempDir } from '../support/temp-dir.ts';
import { audit } from './audit.ts';
import { FAULTS } from './faults.ts';
import { install } from './installation.ts';
import { createRandom } from './random.ts';
import { createTraffic } from './traffic.ts';

const SEED = Number(process.env.FAULTS_SEED ?? 1);
const ROUNDS = Number(process.env.FAULTS_ROUNDS ?? 1);
const DELIVERIES_A_ROUND = 10_000;
/** Slow enough during the faults that a probe times recovery and not a backlog; then as fast as two cores go. */
const PER_SECOND = { duringFaults: 40, afterwards: 200 };
const RECOVERY_MS = 15_000;

interface Plan {
  faults: string[];
  deliveries: number;
  entry?(name: string): string;
}

async function endure({ faults, deliveries, entry }: Plan, signal: AbortSignal) {
  const installation = await install(entry);
  const traffic = createTraffic(installation, createRandom(SEED));
  const random = createRandom(SEED + 1);
  const recoveries: { fault: string; ms: number }[] = [];

  const faultsAreOver = () => recoveries.length === faults.length;
  const pace = () => (faultsAreOver() ? PER_SECOND.afterwards : PER_SECOND.duringFaults);
  const sending = traffic.run(pace, (sent) => sent < deliveries || !faultsAreOver(), signal);
  for (const fault of random.shuffle(faults)) {
    await sleep(500 + random.below(1500));
    await FAULTS[fault](installation, random);
    const endedAt = performance.now();
    const issue = await traffic.probe(AbortSignal.timeout(4 * RECOVERY_MS));
    await sleepUntil(() => issue?.comments.length, `a comment after "${fault}"`);
    const ms = Math.round(performance.now() - endedAt);
    recoveries.push({ fault, ms });
    console.log(`${fault}: moving again after ${ms} ms; ${traffic.answered()} deliveries so far`);
  }
  await sending;
  return { deliveries: traffic.answered(), recoveries, ...(await audit(installation, traffic.deliveries)) };
}

/** A copy of the built package with one guard taken out of its code. */
async function withoutGuard(guard: RegExp, replacement: string) {
  const dir = tempDir({ 'package.json': '{"type":"module"}' });
  cpSync(join((await builtPackage()).dir, 'dist'), join(dir, 'dist'), { recursive: true });
  symlinkSync(realpathSync(join(repositoryRoot, 'node_modules')), join(dir, 'node_modules'));
  const lib = join(dir, 'dist', 'lib');
  const scripts = readdirSync(lib).filter((name) => name.endsWith('.js'));
  const holders = scripts
    .map((name) => join(lib, name))
    .filter((file) => guard.test(readFileSync(file, 'utf8')));
  expect(holders, `files that hold ${guard}`).toHaveLength(1);
  const parts = readFileSync(holders[0], 'utf8').split(guard);
  expect(parts.length - 1, `places that match ${guard}`).toBe(1);
  writeFileSync(holders[0], parts.join(replacement));
  return (name: string) => join(lib, `${name}.js`);
}

describe.runIf(hasRedis())('two replicas of each service', () => {
  test(`lose nothing and post nothing twice, under every fault (seed ${SEED})`, {
    timeout: ROUNDS * 15 * 60_000,
  }, async ({ signal }) => {
    const faults = Array(ROUNDS).fill(Object.keys(FAULTS)).flat();

    const { violations, recoveries, ...counts } = await endure(
      { faults, deliveries: ROUNDS * DELIVERIES_A_ROUND },
      signal,
    );

    console.table(counts);
    expect(violations.slice(0, 20)).toEqual([]);
    expect(recoveries.filter(({ ms }) => ms > RECOVERY_MS)).toEqual([]);
  });

  test.for([
    [
      'the look-up of a post in doubt',
      /inDoubt:\s*[\w$]+\.attempts\s*>\s*1/,
      'inDoubt:false',
      'not one comment',
    ],
    [
      'the count of running tasks',
      /and state = 'dispatched'\) as running/,
      'and false) as running',
      'max_concurrent exceeded',
    ],
    [
      'the delivery id',
      /select id, source, type, actor, subject, summary, platform, "deliveryId"/,
      'select id, source, type, actor, subject, summary, platform, null',
      'not one event',
    ],
  ] as const)('fail the audit without %s', async ([, guard, replacement, violation], { signal }) => {
    const entry = await withoutGuard(guard, replacement);
    const faults = ['platforms act, then drop the answer'];

    const { violations } = await endure({ faults, deliveries: 400, entry }, signal);

    expect(violations).toContainEqual(expect.stringContaining(violation));
  });
});
