import { readFileSync } from "node:fs";
import { pageHandler } from "./wiring/page.ts";

// Written by lib/dashboard-page.ts. It holds no data, so it needs no token.
export const handler = pageHandler(JSON.parse(readFileSync(new URL("./page.json", import.meta.url), "utf8")));
