// Calibration sorts hundreds of thousands of residuals. A typed array's own sort is many times quicker than a comparator.

function numbersOf<Item>(items: Item[], numberOf: (item: Item) => number): Float64Array {
  const numbers = new Float64Array(items.length);
  for (let at = 0; at < items.length; at++) numbers[at] = numberOf(items[at]!);
  return numbers;
}

export const sortedNumbers = <Item>(items: Item[], numberOf: (item: Item) => number): Float64Array =>
  numbersOf(items, numberOf).sort();

/** A stable sort, into a new array. NaN goes last. */
export function sortedBy<Item>(items: Item[], keyOf: (item: Item) => number): Item[] {
  const keys = numbersOf(items, keyOf);
  const [ordered, taken] = [keys.toSorted(), new Uint32Array(items.length)];
  const sorted = items.slice();
  for (let at = 0; at < items.length; at++) {
    const key = keys[at]!;
    let [first, end] = [0, items.length];
    while (first < end) {
      const middle = (first + end) >>> 1;
      const other = ordered[middle]!;
      if (other >= key || Number.isNaN(other)) end = middle;
      else first = middle + 1;
    }
    sorted[first + taken[first]!++] = items[at]!;
  }
  return sorted;
}
