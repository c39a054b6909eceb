// `up` on a new home and then `demo`, beside the first release's, with the tools installed.
import { mkdtempDisposableSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "../test/e2e/stack.ts";
import { FIRST_RELEASE, firstRelease, streetcastIn, THIS_CHECKOUT } from "./harness/checkouts.ts";
import { checked, measured } from "./harness/report.ts";

/** The seconds from the start to each point. */
async function start(checkout: string, withDemo = true): Promise<Record<"up" | "firstAnswer" | "end", number>> {
  using home = mkdtempDisposableSync(join(tmpdir(), "streetcast-start-"));
  const env = { STREETCAST_HOME: home.path, STREETCAST_PORT: String(await freePort()), AWS_ENDPOINT_URL: undefined };
  const started = performance.now();
  const seconds = (): number => (performance.now() - started) / 1000;
  try {
    await streetcastIn(checkout, ["up"], env);
    const up = seconds();
    if (!withDemo) return { up, firstAnswer: up, end: up };
    let [printed, firstAnswer] = ["", Infinity];
    await streetcastIn(checkout, ["demo"], env, (text) => {
      printed += text;
      // A command, and then what it printed.
      if (/^\$ .*\n\n\S/m.test(printed)) firstAnswer = Math.min(firstAnswer, seconds());
    });
    const end = seconds();
    const { models } = JSON.parse(await streetcastIn(checkout, ["models", "list", "--json"], env));
    const fitted = models.filter(({ version, notice }: Record<string, unknown>) => version && !notice);
    checked(`${checkout === THIS_CHECKOUT ? "Now" : FIRST_RELEASE}: five fitted models serve`, fitted.length === 5);
    return { up, firstAnswer, end };
  } finally {
    await streetcastIn(checkout, ["down"], env);
  }
}

const release = await firstRelease();
// Untimed, so that both have installed their packages and bundled their code.
for (const checkout of [release, THIS_CHECKOUT]) await start(checkout, false);
const [then, now] = [await start(release), await start(THIS_CHECKOUT)];
for (const [name, { up, firstAnswer, end }] of Object.entries({ [FIRST_RELEASE]: then, Now: now })) {
  measured(`${name}: up`, up, "s");
  measured(`${name}: to the first answer`, firstAnswer, "s");
  measured(`${name}: to the end`, end, "s");
}
measured(`The first answer, over ${FIRST_RELEASE}'s whole time`, now.firstAnswer / then.end, "", { atMost: 1 / 8 });
measured(`The whole, over ${FIRST_RELEASE}'s`, now.end / then.end, "", { atMost: 1 / 4 });
