type Column = Float64Array | Float32Array;

function joined(parts: Column[]): Column {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const all = parts[0] instanceof Float32Array ? new Float32Array(length) : new Float64Array(length);
  let filled = 0;
  for (const part of parts) {
    all.set(part, filled);
    filled += part.length;
  }
  return all;
}

/** Each column of numbers is the parts' in turn. Other fields are the first part's. */
export function joinColumns<Table extends object>(parts: Table[]): Table {
  const fields = Object.entries(parts[0]!).map(([name, value]) => [
    name,
    ArrayBuffer.isView(value) ? joined(parts.map((part) => part[name as keyof Table] as Column)) : value,
  ]);
  return Object.fromEntries(fields);
}
