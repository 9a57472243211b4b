import fc from 'fast-check';

/** Seeded choices: the same seed gives the same traffic and the same faults in the same order. */
export function createRandom(seed: number) {
  const draws = fc.sample(fc.noBias(fc.infiniteStream(fc.noBias(fc.nat(2 ** 30)))), { seed, numRuns: 1 })[0];
  const below = (limit: number): number => draws.next().value % limit;
  return {
    below,
    pick: <T>(items: readonly T[]) => items[below(items.length)],
    shuffle: <T>(items: readonly T[]) =>
      items
        .map((item) => ({ item, place: below(2 ** 30) }))
        .sort((a, b) => a.place - b.place)
        .map(({ item }) => item),
  };
}

export type Random = ReturnType<typeof createRandom>;
