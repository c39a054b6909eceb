import type { VNode } from "preact";
import { useEffect, useErrorBoundary, useMemo, useRef, useState } from "preact/hooks";
import { createClient } from "../../core/api/client.ts";
import { useAnswer } from "../data/answer.ts";
import { HoldingsContext, loadHoldings } from "../data/holdings.ts";
import { SessionContext } from "../data/session.ts";
import { Answered, Failure } from "../parts/states.tsx";
import { addressOf, takeTokenFromAddress, viewInAddress } from "./address.ts";
import { SignIn } from "./sign-in.tsx";
import { recall, store } from "./storage.ts";
import { ThemeSwitch } from "./theme.tsx";
import { VIEWS, type View } from "./views.ts";

const API_URL = location.origin + location.pathname.replace(/\/dashboard\/?$/, "");
// Stages behind one host have tokens of their own.
const TOKEN_NAME = `token ${API_URL}`;

function Guarded({ view }: { view: View }): VNode {
  const [error, retry] = useErrorBoundary();
  return error ? <Failure error={error} retry={retry} /> : <view.Body />;
}

function SignedIn({ view, visit }: { view: View; visit: number }): VNode {
  const holdings = useAnswer(loadHoldings, [], 15_000);
  return (
    <Answered answer={holdings}>
      {(held) => (
        <HoldingsContext.Provider value={held}>
          <Guarded key={visit} view={view} />
        </HoldingsContext.Provider>
      )}
    </Answered>
  );
}

export function App(): VNode {
  const [token, setToken] = useState(() => takeTokenFromAddress() ?? recall("sessionStorage", TOKEN_NAME));
  const [refused, setRefused] = useState(false);
  const [visit, setVisit] = useState(0);
  const main = useRef<HTMLElement>(null);
  const view = VIEWS.find(({ name }) => name === viewInAddress()) ?? VIEWS[0]!;

  function signOut(wasRefused: boolean): void {
    setToken(undefined);
    setRefused(wasRefused);
  }
  const session = useMemo(
    () => token && { api: createClient({ url: API_URL, token }), onRefused: () => signOut(true) },
    [token],
  );

  useEffect(() => store("sessionStorage", TOKEN_NAME, token), [token]);
  useEffect(() => {
    document.title = `${token ? view.title : "Sign in"} · Streetcast`;
  }, [token, view]);
  useEffect(() => {
    addEventListener("hashchange", () => {
      const linked = takeTokenFromAddress();
      if (linked) setToken(linked);
      setVisit((count) => count + 1);
      main.current?.focus({ preventScroll: true });
      scrollTo(0, 0);
    });
  }, []);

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
        {session && (
          <nav aria-label="Views">
            {VIEWS.map(({ name, title }) => (
              <a key={name} href={addressOf(name)} aria-current={name === view.name ? "page" : undefined}>
                {title}
              </a>
            ))}
          </nav>
        )}
        <span class="bar-end">
          <ThemeSwitch />
          {session && (
            <button type="button" class="quiet" onClick={() => signOut(false)}>
              Sign out
            </button>
          )}
        </span>
      </header>
      <main ref={main} tabIndex={-1}>
        {session ? (
          <SessionContext.Provider key={token} value={session}>
            <SignedIn view={view} visit={visit} />
          </SessionContext.Provider>
        ) : (
          <SignIn refused={refused} onToken={setToken} />
        )}
      </main>
    </>
  );
}
