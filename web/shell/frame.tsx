import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";
import { addressOf } from "./address.ts";
import { ThemeSwitch } from "./theme.tsx";
import type { View } from "./views.tsx";

interface Props {
  title: string;
  /** Absent until someone has signed in. */
  signedIn?: { views: View[]; current: View; onSignOut(): void };
  children: ComponentChildren;
}

/** The bar, and the page beneath it. */
export function Frame({ title, signedIn, children }: Props): VNode {
  useEffect(() => {
    document.title = `${title} · Streetcast`;
  }, [title]);
  return (
    <>
      <header class="bar">
        <span class="brand">
          <svg viewBox="0 0 32 32" aria-hidden="true">
            <rect width="32" height="32" rx="8" />
            <path d="M7 22l6-8 5 5 7-10" />
          </svg>
          Streetcast
        </span>
        {signedIn && (
          <nav aria-label="Views">
            {signedIn.views.map((view) => (
              <a
                key={view.name}
                href={addressOf(view.name)}
                aria-current={view === signedIn.current ? "page" : undefined}
              >
                {view.title}
              </a>
            ))}
          </nav>
        )}
        <span class="bar-end">
          <ThemeSwitch />
          {signedIn && (
            <button type="button" class="quiet" onClick={signedIn.onSignOut}>
              Sign out
            </button>
          )}
        </span>
      </header>
      <main tabIndex={-1}>{children}</main>
    </>
  );
}
