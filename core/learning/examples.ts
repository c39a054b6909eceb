/** One thing to predict. The prediction is `offset + scale * (the model's output)`. */
export interface Example {
  /** In the order of the target model's feature names. NaN is absent. */
  features: ArrayLike<number>;
  place: string;
  /** The moment predicted, on the axis of the predictor's validation windows. */
  time: number;
  /** How far ahead, in the predictor's own unit. */
  horizon?: number;
  /** NaN where it is not known yet. */
  actual: number;
  /** What the predictor's simple baseline says. */
  baseline: number;
  offset?: number;
  scale?: number;
  /** The example's weight in the fit. */
  weight?: number;
  /** Examples of one stratum (a small whole number) have their intervals calibrated together. */
  stratum?: number;
  /** A standard deviation that its circumstances add to the error, as a share of the prediction. */
  uncertainty?: number;
  /** The prediction over what it would be in ordinary conditions. 0 where no covariate is used. */
  effect?: number;
  /** The covariate that has most of that effect, counted from 1 among the version's. */
  cause?: number;
}

const COLUMNS = [
  "time",
  "horizon",
  "actual",
  "baseline",
  "offset",
  "scale",
  "weight",
  "stratum",
  "uncertainty",
  "effect",
  "cause",
] as const;
type NumberColumns = Record<(typeof COLUMNS)[number], Float64Array>;

/** Many examples, by column. `features` is row after row. */
export interface Examples extends NumberColumns {
  count: number;
  names: readonly string[];
  features: Float32Array;
  place: string[];
}

/** What a predictor made examples from, for its forecasters that read more than features. The examples stay plain data. */
export const madeFrom = new WeakMap<Examples, unknown>();

function emptyExamples(names: readonly string[], room: number): Examples {
  // One buffer, since a quote makes these for a single example and each allocation counts.
  const numbers = new Float64Array(COLUMNS.length * room);
  const column = (at: number): Float64Array => numbers.subarray(at * room, (at + 1) * room);
  return {
    time: column(0),
    horizon: column(1),
    actual: column(2),
    baseline: column(3),
    offset: column(4),
    scale: column(5),
    weight: column(6),
    stratum: column(7),
    uncertainty: column(8),
    effect: column(9),
    cause: column(10),
    count: 0,
    names,
    features: new Float32Array(room * names.length),
    place: [],
  };
}

function append(target: Examples, source: Examples): Examples {
  for (const name of COLUMNS) target[name].set(source[name].subarray(0, source.count), target.count);
  target.features.set(
    source.features.subarray(0, source.count * source.names.length),
    target.count * target.names.length,
  );
  target.place = target.place.concat(source.place);
  target.count += source.count;
  return target;
}

/** Gathers examples one at a time. `add` copies the features, so one array can be filled again and again. */
export function collectExamples(
  names: readonly string[],
  expected = 256,
): { add(next: Example, weight?: number): void; done(): Examples } {
  let examples = emptyExamples(names, Math.max(expected, 1));
  return {
    add(next, weight = next.weight ?? 1) {
      if (next.features.length !== names.length) {
        throw new Error(`An example has ${next.features.length} features, and ${names.length} are named.`);
      }
      if (examples.count === examples.time.length)
        examples = append(emptyExamples(names, examples.count * 2), examples);
      const row = examples.count++;
      examples.features.set(next.features, row * names.length);
      examples.place.push(next.place);
      examples.time[row] = next.time;
      examples.horizon[row] = next.horizon ?? 0;
      examples.actual[row] = next.actual;
      examples.baseline[row] = next.baseline;
      examples.offset[row] = next.offset ?? 0;
      examples.scale[row] = next.scale ?? 1;
      examples.weight[row] = weight;
      examples.stratum[row] = next.stratum ?? 0;
      examples.uncertainty[row] = next.uncertainty ?? 0;
      examples.effect[row] = next.effect ?? 0;
      examples.cause[row] = next.cause ?? 0;
    },
    done() {
      if (examples.count === examples.time.length) return examples;
      const filled = { ...examples, features: examples.features.subarray(0, examples.count * names.length) };
      for (const name of COLUMNS) filled[name] = examples[name].subarray(0, examples.count);
      return filled;
    },
  };
}

export function joinExamples(names: readonly string[], parts: Examples[]): Examples {
  const total = parts.reduce((sum, part) => sum + part.count, 0);
  return parts.reduce(append, emptyExamples(names, total));
}

export function rowsWhere(examples: Examples, keep: (row: number) => boolean): number[] {
  const rows: number[] = [];
  for (let row = 0; row < examples.count; row++) if (keep(row)) rows.push(row);
  return rows;
}

export function pickExamples(examples: Examples, rows: number[]): Examples {
  const width = examples.names.length;
  const picked = { ...emptyExamples(examples.names, rows.length), count: rows.length };
  madeFrom.set(picked, madeFrom.get(examples));
  picked.place = rows.map((row) => examples.place[row]!);
  for (const name of COLUMNS) {
    const [from, to] = [examples[name], picked[name]];
    for (let at = 0; at < rows.length; at++) to[at] = from[rows[at]!]!;
  }
  for (let at = 0, end = 1; at < rows.length; at = end++) {
    while (rows[end] === rows[end - 1]! + 1) end++;
    picked.features.set(examples.features.subarray(rows[at]! * width, (rows[end - 1]! + 1) * width), at * width);
  }
  return picked;
}

export function filterExamples(examples: Examples, keep: (row: number) => boolean): Examples {
  const rows = rowsWhere(examples, keep);
  return rows.length === examples.count ? examples : pickExamples(examples, rows);
}

export function featureOf(examples: Examples, row: number, name: string): number {
  const column = examples.names.indexOf(name);
  if (column < 0) throw new Error(`No feature is named "${name}".`);
  return examples.features[row * examples.names.length + column]!;
}

/** The matrix that a model fitted on `names` expects, so that it still works after features are added or moved. */
export function matrixFor(examples: Examples, names: readonly string[]): Float32Array {
  const width = examples.names.length;
  if (names.length === width && names.every((name, column) => name === examples.names[column]))
    return examples.features;
  const columns = names.map((name) => examples.names.indexOf(name));
  if (columns.includes(-1)) throw new Error(`No feature is named "${names[columns.indexOf(-1)]}".`);
  const matrix = new Float32Array(examples.count * names.length);
  const { features, count } = examples;
  for (let row = 0, at = 0; row < count; row++) {
    for (let column = 0; column < columns.length; column++) matrix[at++] = features[row * width + columns[column]!]!;
  }
  return matrix;
}

/** At most `most` of `count` positions, evenly spread. */
export function evenRows(count: number, most: number): number[] {
  if (count <= most) return Array.from({ length: count }, (_, at) => at);
  // Golden-ratio offsets within each stride, since a fixed stride can fall in step with the week or the sensors.
  const stride = count / most;
  // Under a stride of two, an offset could take a position twice.
  const offset = stride < 2 ? 0 : 0.6180339887;
  return Array.from({ length: most }, (_, at) => Math.floor((at + ((at * offset) % 1)) * stride));
}

export const sampleEvenly = (examples: Examples, most = Infinity): Examples =>
  examples.count <= most ? examples : pickExamples(examples, evenRows(examples.count, most));
