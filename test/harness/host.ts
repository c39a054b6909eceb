import { mkdtempSync, writeFileSync } from "node:fs";
import { cp, rm } from "node:fs/promises";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Session, sessionOn } from "../../cli/session.ts";
import type { RunningStack } from "../../cli/stack.ts";
import { createRouter } from "../../core/api/router.ts";
import { allRoutes } from "../../core/api/routes/index.ts";
import { loadSettings } from "../../core/config/file.ts";
import type { SettingsInput } from "../../core/config/settings.ts";
import { Host, type HostOptions } from "../../core/local/host.ts";
import { RESOURCE_VARIABLES } from "../../core/stores/resources.ts";
import { type Commands, commandsWith, useConfig } from "./commands.ts";
import { warmFitter } from "./fitter.ts";
import { STAGE, startGateway } from "./gateway.ts";

export interface TestHost extends RunningStack, Commands, AsyncDisposable {
  host: Host;
  /** A folder for the test's own files, removed with the host. */
  home: string;
  session: Session;
  token: string;
  /** A GET of the API with the token, whatever its status. */
  get(path: string, headers?: Record<string, string>): Promise<Response>;
  /** Returns once no work is left, and throws if any failed. `stop` does so too. */
  settle(): Promise<void>;
  stop(): Promise<void>;
}

export interface TestHostOptions extends Partial<Omit<HostOptions, "settings">> {
  /** The folder of a saved host, to start from a copy of. */
  from?: string;
}

/** The pipeline in this process, behind the real API and dashboard on loopback, with the real commands pointed at it. */
export async function startHost(
  written: SettingsInput = {},
  { from, ...options }: TestHostOptions = {},
): Promise<TestHost> {
  const home = mkdtempSync(join(tmpdir(), "host-"));
  const [folder, config] = [join(home, "host"), join(home, "streetcast.config.json")];
  writeFileSync(config, JSON.stringify(written));
  if (from) await cp(from, folder, { recursive: true, preserveTimestamps: true });
  const configured = <Made>(make: () => Made): Made => {
    using _config = useConfig(config);
    return make();
  };
  const settings = configured(loadSettings);
  const host = new Host(folder, { settings, fitter: warmFitter, runsByItself: true, ...options });
  const { stores } = host.services;

  const server = await startGateway(createRouter(allRoutes(settings), host.services));
  const endpointUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const apiUrl = `${endpointUrl}/${STAGE}`;
  const stack: RunningStack = {
    ...{ stage: STAGE, endpointUrl, apiUrl, dashboardUrl: `${apiUrl}/dashboard/` },
    // A command that makes an AWS client of its own meets only this server's 404.
    connection: { endpoint: endpointUrl, region: "us-east-1", credentials: { accessKeyId: "a", secretAccessKey: "a" } },
    resources: Object.fromEntries(Object.keys(RESOURCE_VARIABLES).map((name) => [name, name])),
  };
  const session = configured(() => sessionOn(stack, stores));
  const token = await session.token();

  async function settle(): Promise<void> {
    await host.settle();
    host.services.models.forgetAliases();
  }
  async function stop(): Promise<void> {
    server.close().closeAllConnections();
    await settle().finally(() => rm(home, { recursive: true, force: true }));
  }
  return {
    ...stack,
    ...commandsWith(config, { stack, stores }),
    ...{ host, home, session, token, settle, stop },
    get: (path, headers) => fetch(apiUrl + path, { headers: { authorization: `Bearer ${token}`, ...headers } }),
    [Symbol.asyncDispose]: stop,
  };
}
