import type { VNode } from "preact";
import { type Choice, Select } from "./controls.tsx";

/** Chooses among stretches of time that follow each other. With only one, there is nothing to show. */
export function Stepper(choice: Choice<string>): VNode | null {
  const { label, value, options, onChange } = choice;
  if (options.length < 2) return null;
  const at = options.findIndex(([option]) => option === value);
  const button = (name: string, sign: string, option: [string, string] | undefined): VNode => (
    <button
      type="button"
      aria-label={`${name} ${label.toLowerCase()}`}
      aria-disabled={!option}
      onClick={() => option && onChange(option[0])}
    >
      {sign}
    </button>
  );
  return (
    <div class="stepper">
      <Select {...choice} />
      {button("Previous", "‹", options[at - 1])}
      {button("Next", "›", options[at + 1])}
    </div>
  );
}
