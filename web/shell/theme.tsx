import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { recall, store } from "./storage.ts";

const systemTheme = (): string => (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");

export function ThemeSwitch(): VNode {
  const [chosen, setChosen] = useState(() => recall("localStorage", "theme"));
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = chosen ?? "";
    store("localStorage", "theme", chosen);
  }, [chosen]);

  function flip(): void {
    const other = (chosen ?? systemTheme()) === "dark" ? "light" : "dark";
    // Going back to the system's theme means following it again.
    setChosen(other === systemTheme() ? undefined : other);
  }

  const label = "Switch between light and dark";
  return (
    <button type="button" class="quiet" onClick={flip} aria-label={label} title={label}>
      <svg viewBox="0 0 20 20" width="18" height="18" aria-hidden="true">
        <circle cx="10" cy="10" r="7.5" fill="none" stroke="currentColor" stroke-width="1.6" />
        <path d="M10 2.5a7.5 7.5 0 0 1 0 15z" fill="currentColor" />
      </svg>
    </button>
  );
}
