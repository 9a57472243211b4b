export interface Range {
  start: number;
  /** The position after its last character. */
  end: number;
}

/** `ranges` must be in order. */
export function lastStartingBy<Found extends Pick<Range, 'start'>>(
  ranges: Found[],
  position: number,
): Found | undefined {
  let low = 0;
  let high = ranges.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((ranges[middle]?.start ?? 0) <= position) low = middle + 1;
    else high = middle;
  }
  return low === 0 ? undefined : ranges[low - 1];
}

/** `ranges` must be in order, and must not overlap. */
export function rangeAt<Found extends Range>(ranges: Found[], position: number): Found | undefined {
  const range = lastStartingBy(ranges, position);
  return range && position < range.end ? range : undefined;
}
