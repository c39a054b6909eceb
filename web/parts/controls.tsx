import type { VNode } from "preact";
import { useId } from "preact/hooks";
import { type Cell, csvOf } from "../../core/api/csv.ts";

export interface Choice<Value> {
  label: string;
  value: Value;
  options: [value: Value, text: string][];
  onChange(value: NoInfer<Value>): void;
}

export function Select<Value extends string | number>({ label, value, options, onChange }: Choice<Value>): VNode {
  return (
    <label class="select">
      <span>{label}</span>
      <select
        aria-label={label}
        value={value}
        onChange={(event) => onChange(options[event.currentTarget.selectedIndex]![0])}
      >
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function Switch<Value extends string | number>({ label, value, options, onChange }: Choice<Value>): VNode {
  const name = useId();
  return (
    <div class="switch" role="radiogroup" aria-label={label}>
      {options.map(([option, text]) => (
        <label key={option}>
          <input type="radio" name={name} checked={option === value} onChange={() => onChange(option)} />
          {text}
        </label>
      ))}
    </div>
  );
}

interface Download<Name extends string> {
  name: string;
  columns: Name[];
  rows: Record<NoInfer<Name>, Cell>[];
}

export function DownloadCsv<Name extends string>({ name, columns, rows }: Download<Name>): VNode {
  function download(): void {
    // Not revenue where there are no fares, nor boroughs where there are none.
    const filled = columns.filter((each) => !/^borough$|revenue/.test(each) || rows.some((row) => row[each] !== null));
    // Without the byte order mark, Excel reads UTF-8 as the local code page.
    const href = URL.createObjectURL(new Blob(["\uFEFF", csvOf(filled, rows)], { type: "text/csv" }));
    Object.assign(document.createElement("a"), { href, download: `${name.replace(/[^\w.-]+/g, "-")}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
  return (
    <button type="button" onClick={download} aria-label="Download CSV" title="Download CSV">
      ↓ CSV
    </button>
  );
}

export function Search({ label, value, onChange }: Omit<Choice<string>, "options">): VNode {
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={value}
      onInput={(event) => onChange(event.currentTarget.value)}
    />
  );
}
