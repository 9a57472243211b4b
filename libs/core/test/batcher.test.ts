import { createBatcher } from '@rouse/core';
import { expect, test } from 'vitest';

function recordingBatcher(options: { maxWeight?: number; mayBeOneItem?: boolean } = {}) {
  const batches: number[][] = [];
  async function write(items: number[]) {
    batches.push(items);
    if (items.includes(13)) throw new Error('unlucky');
    return items.map((item) => item * 2);
  }
  const { maxWeight = 100, mayBeOneItem = true } = options;
  return {
    batches,
    add: createBatcher(write, { maxWeight, weigh: (item) => item, mayBeOneItem: () => mayBeOneItem }),
  };
}

test('what arrives together is written together, and each gets its own answer', async () => {
  const { batches, add } = recordingBatcher();
  expect(await Promise.all([1, 2, 3].map(add))).toEqual([2, 4, 6]);
  expect(await add(4)).toBe(8);
  expect(batches).toEqual([[1, 2, 3], [4]]);
});

test('a batch closes at its weight, and an item heavier than that still goes', async () => {
  const { batches, add } = recordingBatcher({ maxWeight: 5 });
  await Promise.all([2, 3, 50, 1].map(add));
  expect(batches).toEqual([[2, 3], [50], [1]]);
});

test.each([
  [true, ['fulfilled', 'rejected', 'fulfilled'], 4],
  [false, ['rejected', 'rejected', 'rejected'], 1],
])("where an error may be one item's (%s), the outcomes are %s", async (mayBeOneItem, outcomes, writes) => {
  const { batches, add } = recordingBatcher({ mayBeOneItem });
  expect((await Promise.allSettled([1, 13, 2].map(add))).map(({ status }) => status)).toEqual(outcomes);
  expect(batches).toHaveLength(writes);
});
