import { existsSync } from "node:fs";
import { configPath } from "../core/config/file.ts";
import { LOCAL_STAGE } from "../lib/stage.ts";
import { readRecord } from "../localstack/home.ts";
import { areInForce, fingerprintOf, putInForce } from "../localstack/settings.ts";
import { openSession, type Session } from "./session.ts";
import type { StackOptions } from "./stack.ts";
import { note } from "./terminal/output.ts";

/** For a command that sends work. The local stack first takes up what has changed in the configuration file. */
export async function openSessionForWork(options: StackOptions): Promise<Session> {
  const session = await openSession(options);
  if (session.stack.stage !== LOCAL_STAGE) return session;
  const { config, fingerprint } = readRecord();
  // A command that is run from another folder must not put other settings, or the defaults, in their place.
  if (config !== configPath() || !existsSync(config) || (await areInForce(session))) return session;
  if (fingerprint === (await fingerprintOf(session.settings))) {
    note("The settings have changed. Whatever depends on them is being done again.");
    await putInForce(session);
  } else {
    note(
      "warning: the stack still has its earlier settings, since the code or the stacks must change too. Run `streetcast up`.",
    );
  }
  return session;
}
