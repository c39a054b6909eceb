import { exitCodeOf } from "../../cli/program.ts";
import { type Surroundings, surroundings } from "../../cli/surroundings.ts";
import { documentOf, type Outcome } from "../e2e/stack.ts";
import { warmFitter } from "./fitter.ts";

export interface Commands {
  streetcast(...args: string[]): Promise<Outcome>;
  /** Runs a command that must succeed, with --json, and gives its document. */
  json<Document = Record<string, unknown>>(...args: string[]): Promise<Document>;
}

/** Keeps what is written to a stream, which meanwhile is no terminal. */
function capture(stream: NodeJS.WriteStream): Disposable & { text(): string } {
  const { write, isTTY } = stream;
  const chunks: Buffer[] = [];
  stream.isTTY = false;
  stream.write = (chunk, ...rest) => {
    chunks.push(Buffer.from(chunk));
    rest.find((each) => typeof each === "function")?.();
    return true;
  };
  return {
    text: () => Buffer.concat(chunks).toString(),
    [Symbol.dispose]: () => void Object.assign(stream, { write, isTTY }),
  };
}

/** STREETCAST_CONFIG names this file, until the result is disposed of. */
export function useConfig(config: string): Disposable {
  const before = process.env.STREETCAST_CONFIG ?? "";
  process.env.STREETCAST_CONFIG = config;
  return { [Symbol.dispose]: () => void Object.assign(process.env, { STREETCAST_CONFIG: before }) };
}

// The output, the exit code and the environment are the process's, so commands take turns.
let turn: Promise<unknown> = Promise.resolve();

/** The real commands, run in this process with the warm fitter. `config` is the settings file, if there is one. */
export function commandsWith(config = "", host?: Surroundings["host"]): Commands {
  async function run(args: string[]): Promise<Outcome> {
    using _config = useConfig(config);
    using stdout = capture(process.stdout);
    using stderr = capture(process.stderr);
    const code = await surroundings.run({ host, fitter: warmFitter }, () => exitCodeOf(args));
    process.exitCode = undefined;
    return { code, stdout: stdout.text(), stderr: stderr.text() };
  }
  function streetcast(...args: string[]): Promise<Outcome> {
    const outcome = turn.then(() => run(args));
    turn = outcome.catch(() => {});
    return outcome;
  }
  return { streetcast, json: (...args) => documentOf(streetcast, args) };
}
