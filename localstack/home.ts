import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "../core/errors.ts";
import type { Connection, Credentials } from "../core/stores/resources.ts";
import type { TargetName } from "../lib/target.ts";
import type { Started } from "./processes.ts";

const LOCAL_REGION = "us-east-1";
const FORMAT = 1;

/** What `up` has started and deployed, kept in the home's stack.json. */
export interface LocalRecord {
  format?: number;
  endpoint?: string;
  target?: TargetName;
  /** The endpoint is that of an emulator that someone else started. */
  borrowed?: boolean;
  /** Where this home's own emulator last listened. */
  ownEndpoint?: string;
  emulator?: Started;
  runner?: Started;
  /** The emulator died without saving, and the kept files have not been queued again yet. */
  recovering?: boolean;
  /** Of the code, and of the settings that shape the stacks, as they were last deployed in full. */
  fingerprint?: string;
  /** The configuration file that the stack follows. */
  config?: string;
  outputs?: Record<string, string>;
}

export const homeFolder = (): string => resolve(process.env.STREETCAST_HOME || ".streetcast");

export function homePath(...parts: string[]): string {
  return join(homeFolder(), ...parts);
}

export function makeHome(): void {
  // An existing folder may be the user's own, whose files git should still see.
  if (mkdirSync(homeFolder(), { recursive: true, mode: 0o700 })) writeFileSync(homePath(".gitignore"), "*\n");
  mkdirSync(homePath("logs"), { recursive: true });
}

export const givenEndpoint = (): string | undefined => process.env.AWS_ENDPOINT_URL?.replace(/\/+$/, "") || undefined;

export function localPort(): number {
  const port = Number(process.env.STREETCAST_PORT || 4566);
  if (Number.isInteger(port) && port > 0 && port < 65_536) return port;
  throw new InputError(`STREETCAST_PORT is "${process.env.STREETCAST_PORT}". Set it to a number from 1 to 65535.`);
}

export function readRecord(): LocalRecord {
  const path = homePath("stack.json");
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
}

export function updateRecord(changes: LocalRecord): LocalRecord {
  const record = { format: FORMAT, ...readRecord(), ...changes };
  writeFileSync(homePath("stack.json.new"), JSON.stringify(record, null, 2));
  renameSync(homePath("stack.json.new"), homePath("stack.json"));
  return record;
}

export function localConnection(endpoint: string): Required<Connection> & { credentials: Credentials } {
  return { endpoint, region: LOCAL_REGION, credentials: { accessKeyId: "test", secretAccessKey: "test" } };
}

/** The environment for a process that may reach this endpoint, and never the user's account. */
export function localEnvironment(endpoint: string): NodeJS.ProcessEnv {
  const passedOn =
    /^(PATH|HOME|TMPDIR|LANG|LC_\w+|XDG_CACHE_HOME|(DY)?LD_LIBRARY_PATH|OPENBLAS_\w+|DOCKER_\w+|STREETCAST_CACHE)$/;
  const { region, credentials } = localConnection(endpoint);
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => passedOn.test(name))),
    STREETCAST_HOME: homeFolder(),
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: region,
    AWS_DEFAULT_REGION: region,
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
    AWS_CONFIG_FILE: "/dev/null",
    AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
    AWS_EC2_METADATA_DISABLED: "true",
    CDK_DISABLE_CLI_TELEMETRY: "true",
    CDK_NOTICES: "false",
    // The templates are linted by the tests, and doing it again would slow every `up`.
    CDK_VALIDATION: "false",
    ORT_DISABLE_TELEMETRY: "1",
  };
}
