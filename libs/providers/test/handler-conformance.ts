import { ACTION_KINDS, type Action } from '@rouse/actions';
import {
  type ActionContext,
  type Destination,
  NotApplicableError,
  PermanentError,
  type Provider,
  WaitError,
} from '@rouse/core';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import type { SeenRequest, StandInServer } from '../../../test/stand-ins/server.ts';
import { sleepUntil } from '../../../test/support/sleep-until.ts';
import { contextFor, handlerFor } from './drive-platform.ts';

interface Subject {
  server: StandInServer;
  provider: Provider;
  /** The same, with a token that the platform does not know. */
  unauthorized: Provider;
  /** If it can have labels, it starts with the label `old`. */
  destination: Destination;
  /** Every token that the two providers hold. None may appear in an error. */
  tokens: string[];
  /** The text of each post at the destination, oldest first. */
  posts(): string[];
  /** The state of each status that was set there. */
  statuses?(): string[];
  labels?(): string[];
  /** The title of each issue in the destination's repository. */
  issues?(): string[];
  /** The text of each review there. */
  reviews?(): string[];
  /** What the platform did because of the posts' text: commands run, channels notified. */
  sideEffects(): unknown[];
}

interface Traits {
  /** Those that the platform has handlers for. */
  kinds: readonly string[];
  /** Kinds that another run of the suite covers. */
  untested?: readonly string[];
  /** The most characters that one post may have. */
  limit: number;
  overLong: 'cut' | 'split';
  /** Whether a post can be found again by its marker. */
  canLookUp: boolean;
}

interface Sample {
  action: Action;
  /** What the platform shows of the action: one entry for each time that it took effect. */
  effects(subject: Subject): unknown[] | undefined;
  /** For a kind that posts text: the action that would post this. */
  withText?(text: string): Action;
  /** Doing it twice shows the same as doing it once. */
  isRepeatable?: boolean;
}

function postOf(withText: (text: string) => Action): Sample {
  const effects = (subject: Subject) => subject.posts().filter((post) => post.includes('Looks good'));
  return { action: withText('Looks good'), effects, withText };
}

/** Git's requests are no API's, so this kind has a suite of its own for the same promises. */
const TESTED_APART = ['pull_request'];

/** Every other kind needs one. */
const SAMPLES: Record<string, Sample> = {
  review: {
    action: { kind: 'review', body: 'Looks good', verdict: 'comment', findings: [], resolved: [] },
    effects: (subject) => subject.reviews?.().filter((body) => body.includes('Looks good')),
  },
  issue: {
    action: { kind: 'issue', title: 'Looks bad', body: 'Very.', labels: [] },
    effects: (subject) => subject.issues?.().filter((title) => title === 'Looks bad'),
  },
  comment: postOf((body) => ({ kind: 'comment', body })),
  commit: postOf((message) => ({ kind: 'commit', message, diff: '-a\n+b\n' })),
  status: {
    action: { kind: 'status', state: 'success', description: 'Looks good', context: 'rouse/review' },
    effects: (subject) => subject.statuses?.().filter((state) => state === 'success'),
    isRepeatable: true,
  },
  add_labels: {
    action: { kind: 'add_labels', labels: ['new'] },
    effects: (subject) => subject.labels?.().filter((label) => label === 'new'),
    isRepeatable: true,
  },
  remove_labels: {
    action: { kind: 'remove_labels', labels: ['old'] },
    effects: (subject) => (subject.labels?.().includes('old') ? [] : ['removed']),
    isRepeatable: true,
  },
};

const HALF_A_CHARACTER = /\p{Surrogate}|\uFFFD/u;

const isWrite = ({ method }: SeenRequest) => method !== 'GET';
const onWrite = { on: isWrite };

/** What every platform's handlers must do. `start` gives a fresh stand-in for each test. */
export function handlerConformance(name: string, traits: Traits, start: () => Promise<Subject>): void {
  const { kinds, untested = [], limit, overLong, canLookUp } = traits;
  let subject: Subject;
  let progress: { partsSent: number; inDoubt: boolean };
  const writes = () => subject.server.requests.filter(isWrite).length;

  /** One attempt, with the record of progress that the responder service keeps between attempts. */
  function perform(action: Action, overrides: Partial<ActionContext> = {}, provider = subject.provider) {
    async function checkpoint(partsSent: number) {
      progress = { partsSent, inDoubt: true };
    }
    const context = contextFor(subject.destination, { ...progress, checkpoint, ...overrides });
    return handlerFor(provider, action).perform(action, context);
  }

  async function failureOf(attempted: Promise<unknown>): Promise<Error> {
    const error = await attempted.then(
      () => undefined,
      (thrown) => thrown,
    );
    expect(error).toBeInstanceOf(Error);
    for (const token of subject.tokens) expect(`${error.stack} ${error.cause}`).not.toContain(token);
    return error;
  }

  function expectTransient(error: Error): void {
    for (const kind of [PermanentError, WaitError, NotApplicableError])
      expect(error).not.toBeInstanceOf(kind);
  }

  function everyKind({ action, effects, isRepeatable }: Sample): void {
    test('takes effect once', async () => {
      expect(effects(subject)).toEqual([]);
      await perform(action);
      expect(effects(subject)).toHaveLength(1);
    });

    test.each([500, 502, 503])('treats a %i as a transient error, and the retry works', async (status) => {
      subject.server.inject({ kind: 'fail', status, body: '<html>Try later</html>' }, onWrite);
      expectTransient(await failureOf(perform(action)));
      await perform(action);
      expect(effects(subject)).toHaveLength(1);
    });

    test('records that it is about to write, so that a lost response leaves the action in doubt', async () => {
      subject.server.inject({ kind: 'drop-answer' }, onWrite);
      expectTransient(await failureOf(perform(action)));
      expect(effects(subject)).toHaveLength(1);
      expect(progress.inDoubt).toBe(true);
    });

    if (canLookUp)
      test('shows once after a lost response and a retry', async () => {
        subject.server.inject({ kind: 'drop-answer' }, onWrite);
        await failureOf(perform(action));
        await perform(action);
        expect(isRepeatable ? [...new Set(effects(subject))] : effects(subject)).toHaveLength(1);
      });

    test('writes nothing once another replica has taken over', async () => {
      const checkpoint = () => Promise.reject(new Error('taken over'));
      await expect(perform(action, { checkpoint })).rejects.toThrow('taken over');
      expect(writes()).toBe(0);
    });

    test('checks its lease only once its connection is open', async () => {
      async function checkpoint() {
        await sleepUntil(() => subject.server.connections() > 0, { what: 'a connection', timeoutMs: 10_000 });
        expect(writes()).toBe(0);
      }
      await perform(action, { checkpoint });
      expect(effects(subject)).toHaveLength(1);
    });

    test('reports a rate limit with the time at which it ends', async () => {
      subject.server.inject({ kind: 'rate-limit', seconds: 300 }, onWrite);
      const before = Date.now();
      const error = await failureOf(perform(action));
      if (!(error instanceof WaitError)) throw error;
      expect(error.until.getTime()).toBeGreaterThanOrEqual(before + 299_000);
      expect(error.until.getTime()).toBeLessThanOrEqual(Date.now() + 302_000);
      expect(writes()).toBe(1);
    });

    test('reports a refused token as a permanent error that does not quote it', async () => {
      expect(await failureOf(perform(action, {}, subject.unauthorized))).toBeInstanceOf(PermanentError);
      expect(effects(subject)).toEqual([]);
    });

    test('abandons a request that hangs when it is told to stop', async () => {
      subject.server.inject({ kind: 'hang' }, onWrite);
      const stop = new AbortController();
      const failure = failureOf(perform(action, { signal: stop.signal }));
      await sleepUntil(() => writes() === 1);
      stop.abort();
      expectTransient(await failure);
    });
  }

  function markedPosts(withText: (text: string) => Action): void {
    const attempt = (text: string, overrides?: Partial<ActionContext>) =>
      perform(withText(text), { inDoubt: false, ...overrides });
    const removeDuplicates = (overrides?: Partial<ActionContext>) =>
      handlerFor(subject.provider, withText('')).removeDuplicates?.(
        withText(''),
        contextFor(subject.destination, overrides),
      );
    const only = (text: string) => [expect.stringContaining(text)];

    test("does not take another action's post of the same text for its own", async () => {
      await attempt('Looks good');
      await attempt('Looks good', { marker: 'action-2', inDoubt: true });
      expect(subject.posts()).toHaveLength(2);
    });

    test("does not let a worker's text carry another action's marker", async () => {
      await attempt('First', { marker: 'action-2' });
      const marker = subject.posts()[0]?.split('\n').at(-1) ?? '';
      await attempt(`Copied\n\n${marker}`);
      expect(subject.posts()[1]).not.toContain(marker);
    });

    test('removes the later of two copies, and no other post', async () => {
      await attempt('Another', { marker: 'action-2' });
      await attempt('Earlier');
      expect(await removeDuplicates()).toBe(0);
      await attempt('Later');
      expect(await removeDuplicates()).toBe(1);
      expect(subject.posts()).toEqual([...only('Another'), ...only('Earlier')]);
    });

    test("removes its own post if an earlier attempt's arrived just after its look-up", async () => {
      const checkpoint = async () => void (await attempt('Earlier'));
      const receipt = await attempt('Later', { inDoubt: true, checkpoint });
      expect(subject.posts()).toEqual(only('Earlier'));
      expect(receipt).toEqual(await attempt('Again', { inDoubt: true }));
    });

    test('removes a duplicate on the retry, if the platform failed to', async () => {
      await attempt('Earlier');
      await attempt('Later');
      subject.server.inject({ kind: 'fail', status: 502 }, { on: /^DELETE/ });
      expectTransient(await failureOf(attempt('Again', { inDoubt: true })));
      await attempt('Again', { inDoubt: true });
      expect(subject.posts()).toEqual(only('Earlier'));
    });

    test('is done, with a warning, if the platform refuses to remove a duplicate', async () => {
      await attempt('Earlier');
      await attempt('Later');
      subject.server.inject({ kind: 'fail', status: 403 }, { on: /^DELETE/ });
      expect((await attempt('Again', { inDoubt: true })).warning).toContain('may appear twice');
      expect(subject.posts()).toHaveLength(2);
    });

    test('edits the first of two copies of a sticky post, since the later may be deleted at any moment', async () => {
      const sticky = { stickyKey: 'key' };
      const checkpoint = async () => void (await attempt('First copy', sticky));
      await attempt('Second copy', { ...sticky, checkpoint });
      await attempt('Later event', { ...sticky, marker: 'action-2' });
      expect(subject.posts()).toEqual(only('Later event'));
    });

    test("removes a late sticky post whose first copy now shows a later event's result", async () => {
      const sticky = { stickyKey: 'key' };
      async function checkpoint() {
        await attempt('First copy', sticky);
        await attempt('Later event', { ...sticky, marker: 'action-2' });
      }
      await attempt('Late', { ...sticky, checkpoint });
      expect(await removeDuplicates({ ...sticky, laterMarkers: ['action-2'] })).toBe(1);
      expect(subject.posts()).toEqual(only('Later event'));
    });
  }

  function text(withText: (text: string) => Action): void {
    const attempt = (body: string) => perform(withText(body));

    test.each(['', 'x'])(
      `has over-long text ${overLong} between characters (offset "%s")`,
      async (offset) => {
        await attempt(offset + '😀'.repeat(limit));
        for (const post of subject.posts()) {
          expect(post.length).toBeLessThanOrEqual(limit);
          expect(post).not.toMatch(HALF_A_CHARACTER);
        }
        if (overLong === 'cut') expect(subject.posts()).toEqual([expect.stringContaining('Cut here')]);
        else expect(subject.posts().join('').match(/😀/g)).toHaveLength(limit);
      },
    );

    if (overLong === 'split') {
      test('goes on from the part that failed, and repeats none', async () => {
        const words = Array.from({ length: limit / 2 }, (_, index) => `w${index}`);
        subject.server.inject({ kind: 'fail', status: 503 }, { on: () => subject.posts().length === 1 });
        await failureOf(attempt(words.join(' ')));
        await attempt(words.join(' '));
        expect(subject.posts().join(' ').match(/w\d+/g)).toEqual(words);
      });
    }

    test("keeps a worker's text as text", async () => {
      const lines = [
        '/merge',
        '\r/Close',
        '<!channel> <!here>',
        '<b>open *bold `tick',
        'nul\0 half\uD83D',
        'END',
      ];
      await attempt(lines.join('\n'));
      expect(subject.sideEffects()).toEqual([]);
      expect(subject.posts()).toEqual([expect.stringMatching(/\/merge.*channel.*END/s)]);
    });
  }

  describe(`${name}, like every platform,`, () => {
    beforeEach(async () => {
      subject = await start();
      progress = { partsSent: 0, inDoubt: false };
    });
    afterEach(() => subject.server.close());

    test('has handlers for exactly the kinds that are tested here', () => {
      expect([...Object.keys(SAMPLES), ...TESTED_APART].sort()).toEqual(ACTION_KINDS.toSorted());
      expect(Object.keys(subject.provider.handlers ?? {}).sort()).toEqual(kinds.toSorted());
    });

    const tested = Object.entries(SAMPLES).filter(
      ([kind]) => kinds.includes(kind) && !untested.includes(kind),
    );
    describe.each(tested)('for %s,', (_kind, sample) => {
      everyKind(sample);
      if (sample.withText) text(sample.withText);
      if (sample.withText && canLookUp) markedPosts(sample.withText);
    });
  });
}
