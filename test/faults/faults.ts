import { setTimeout as sleep } from 'node:timers/promises';
import type { Fault as PlatformFault, SeenRequest } from '../stand-ins/server.ts';
import { query } from '../support/database.ts';
import type { RelayState } from '../support/relay.ts';
import { SERVICES } from '../support/rouse.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import type { Installation } from './installation.ts';
import type { Random } from './random.ts';

/** Resolves when the fault has ended. */
type Fault = (installation: Installation, random: Random) => Promise<unknown>;

/** Longer than a lease, so that a frozen replica wakes to find its work taken over. */
const FREEZE_MS = 11_000;
const OUTAGE_MS = 4000;

function replicaOf({ rouse }: Installation, service: string, random: Random) {
  return random.pick(rouse.processes.filter(({ name }) => name === service));
}

function killing(service: string): Fault {
  return async (installation, random) => {
    await replicaOf(installation, service, random).kill();
    await installation.rouse.spawn(service);
  };
}

function freezing(...services: string[]): Fault {
  return async (installation, random) => {
    const frozen = services.map((service) => replicaOf(installation, service, random).child);
    for (const child of frozen) child.kill('SIGSTOP');
    await sleep(FREEZE_MS);
    for (const child of frozen) child.kill('SIGCONT');
  };
}

function connections(to: 'postgres' | 'redis', state: RelayState): Fault {
  return async ({ relays }) => {
    relays[to].set(state);
    await sleep(OUTAGE_MS);
    relays[to].set('up');
  };
}

function platforms(fault: PlatformFault): Fault {
  return async ({ hub, gitlab }) => {
    let struck = false;
    function isPost({ method }: SeenRequest) {
      struck ||= method === 'POST';
      return method === 'POST';
    }
    for (const platform of [hub, gitlab])
      platform.inject(fault, { times: Number.POSITIVE_INFINITY, on: isPost });
    await sleepUntil(() => struck, 'a post to meet the fault');
    await sleep(OUTAGE_MS);
    for (const platform of [hub, gitlab]) platform.heal();
  };
}

export const FAULTS: Record<string, Fault> = {
  ...Object.fromEntries(SERVICES.map((service) => [`kill -9 ${service}`, killing(service)])),
  'SIGSTOP ingress, trigger and console': freezing('ingress', 'trigger', 'console'),
  'SIGSTOP matcher': freezing('matcher'),
  'SIGSTOP dispatcher': freezing('dispatcher'),
  'SIGSTOP responder': freezing('responder'),
  'Redis flushed': ({ redis }) => redis.flush(),
  'Redis stopped': async ({ redis }) => {
    await redis.stop();
    await sleep(OUTAGE_MS);
    await redis.start();
  },
  'Postgres crashed': async ({ crashPostgres, postgres }) => {
    await crashPostgres();
    await sleepUntil(() => query(postgres.url, 'select 1').catch(() => false), 'Postgres to recover');
  },
  'Postgres connections cut': connections('postgres', 'down'),
  'Postgres connections hang': connections('postgres', 'hanging'),
  'Redis connections cut': connections('redis', 'down'),
  'Redis connections hang': connections('redis', 'hanging'),
  'platforms answer 429': platforms({ kind: 'rate-limit', seconds: 2 }),
  'platforms answer 500': platforms({ kind: 'fail', status: 500 }),
  'platforms act, then drop the answer': platforms({ kind: 'drop-answer' }),
};
