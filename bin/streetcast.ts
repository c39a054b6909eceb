import { enableCompileCache } from "node:module";
import { compileCache } from "../layers/cache.ts";

enableCompileCache(compileCache());
const { main } = await import("../cli/program.ts");

// Only `npm start` in a checkout promises to set the machine up. The installed command leaves the system alone.
if (process.env.npm_package_name === "streetcast" && process.env.npm_lifecycle_event === "start") {
  const { OPENMP, setUpOrExit } = await import("../localstack/system-packages.ts");
  await setUpOrExit(OPENMP);
}

process.exitCode = await main(process.argv.slice(2));
