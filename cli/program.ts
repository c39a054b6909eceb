import { readdirSync } from "node:fs";
import { extname } from "node:path";
import { Command, CommanderError } from "commander";
import colours from "picocolors";
import { InputError, messageOf } from "../core/errors.ts";
import manifest from "../package.json" with { type: "json" };

const COMMANDS = new URL("commands/", import.meta.url);
const EXTENSION = extname(import.meta.filename);

/** Each file in commands/ adds the command of its name. Only the one asked for is loaded, unless help needs all. */
async function addCommands(program: Command, args: string[]): Promise<void> {
  const names = readdirSync(COMMANDS)
    .filter((file) => file.endsWith(EXTENSION))
    .map((file) => file.slice(0, -EXTENSION.length));
  const asked = names.filter((name) => name === args[0]);
  for (const name of asked.length > 0 ? asked : names) {
    const command: { register(program: Command): void } = await import(new URL(name + EXTENSION, COMMANDS).href);
    command.register(program);
  }
}

export async function runCommand(args: string[]): Promise<void> {
  const program = new Command("streetcast")
    .description(manifest.description)
    .version(manifest.version)
    .showSuggestionAfterError()
    .exitOverride();
  await addCommands(program, args);
  await program.parseAsync(args, { from: "user" });
}

/** Runs a command, and gives its exit code: 0 for success, 2 for refused input or usage, 1 for the rest. */
export async function exitCodeOf(args: string[]): Promise<number> {
  try {
    await runCommand(args);
    return Number(process.exitCode ?? 0);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const detail = process.env.STREETCAST_DEBUG && error instanceof Error ? error.stack : messageOf(error);
    // A pipe's isTTY is undefined, which picocolors would take as leave to decide by itself.
    const { red } = colours.createColors(process.stderr.isTTY === true && !process.env.NO_COLOR);
    process.stderr.write(`${red("error:")} ${detail}\n`);
    return error instanceof InputError ? 2 : 1;
  }
}

/** The command line, as a process of its own. */
export function main(args: string[]): Promise<number> {
  // A reader such as `head` that has seen enough is no failure.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));
  // What was started on a stack goes on there.
  process.once("SIGINT", () => {
    process.stderr.write("\nInterrupted.\n");
    process.exit(130);
  });
  return exitCodeOf(args);
}
