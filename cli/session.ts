import { loadSettings } from "../core/config/file.ts";
import { InputError } from "../core/errors.ts";
import { cachedModels } from "../core/registry/models.ts";
import type { Services } from "../core/registry/services.ts";
import type { Log } from "../core/stores/context.ts";
import { awsStores } from "../core/stores/stores.ts";
import { connectToStack, type RunningStack, type StackOptions } from "./stack.ts";
import { surroundings } from "./surroundings.ts";
import { note } from "./terminal/output.ts";

/** A command's hold on a running stack. */
export interface Session extends Services {
  stack: RunningStack;
  token(): Promise<string>;
  /** Calls the stack's API: GET, or with a body POST. A refusal throws InputError, with the API's message. */
  api<Reply>(path: string, body?: unknown): Promise<Reply>;
}

const log: Log = {
  info() {},
  warn: (message, detail) => note(`warning: ${message}${detail?.reason ? `: ${detail.reason}` : ""}`),
};

export function sessionOn(stack: RunningStack, stores = awsStores(stack.resources, stack.connection)): Session {
  const token = async (): Promise<string> => {
    const tokens = await stores.tokens.read();
    const found = tokens.default ?? Object.values(tokens)[0];
    if (!found) throw new InputError("Every token has been revoked. Issue one with `streetcast token issue NAME`.");
    return found;
  };
  return {
    stack,
    stores,
    settings: loadSettings(),
    models: cachedModels(stores, log),
    log,
    token,
    async api<Reply>(path: string, body?: unknown) {
      const headers = { authorization: `Bearer ${await token()}`, "content-type": "application/json" };
      const response = await fetch(stack.apiUrl + path, {
        headers,
        ...(body !== undefined && { method: "POST", body: JSON.stringify(body) }),
      });
      if (response.ok) return (await response.json()) as Reply;
      const { message = response.statusText } = (await response.json().catch(() => ({}))) as { message?: string };
      throw response.status === 400 || response.status === 404
        ? new InputError(message)
        : new Error(`The API answered ${response.status}: ${message}`);
    },
  };
}

export async function openSession(options: StackOptions = {}): Promise<Session> {
  const host = surroundings.getStore()?.host;
  return host ? sessionOn(host.stack, host.stores) : sessionOn(await connectToStack(options));
}
