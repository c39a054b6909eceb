// Weather through the pipeline: learned, forecast, republished, drawn and fetched.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import type { Session } from "../../cli/session.ts";
import { DAY, formatTime, HOUR, hourOf, parseLocal } from "../../core/time/clock.ts";
import { startOpenMeteo } from "../cli/open-meteo-stand-in.ts";
import { wobble } from "../core/predictors/demand/counts.ts";
import { launchChromium, watchedPage } from "../e2e/browser.ts";
import { dashboardIn } from "../e2e/dashboard-page.ts";
import { startHost, type TestHost } from "../harness/host.ts";

const [FROM, END] = [parseLocal("2024-08-01"), parseLocal("2024-10-10")];
const hoursOf = (from, to) => Array.from({ length: (to - from) / HOUR }, (_, hour) => from + hour * HOUR);
const isWet = (hour) => Math.floor((hour - FROM) / DAY) % 9 === 4;

let stack: TestHost;
let session: Session;
let openMeteo;

async function fileOf(name, header, rows) {
  await writeFile(join(stack.home, name), [header, ...rows].join("\n"));
  return join(stack.home, name);
}
const answers = async () => ({
  days: await session.api("/predictions/all?days=3"),
  hours: await session.api("/demand/all"),
});

beforeAll(async () => {
  openMeteo = await startOpenMeteo(() => 0);
  stack = await startHost({
    predictors: ["forecast", "demand"],
    datasets: { bikes: { columns: { time: "hour", pickups: "hires" } } },
    weather: { at: [40.78, -73.97], url: openMeteo.url },
  });
  session = stack.session;
  const hours = hoursOf(FROM, END);
  const hires = (hour) => Math.round((200 + 10 * hourOf(hour) + wobble(hour, 20)) * (isWet(hour) ? 0.5 : 1));
  const counts = hours.map((hour) => `${formatTime(hour)},${hires(hour)}`);
  const observed = hours.map((hour) => `${formatTime(hour)},${isWet(hour) ? 0.1 : 0}`);
  await stack.json("drop", await fileOf("hires.csv", "hour,hires", counts), "--wait");
  await stack.json("drop", await fileOf("observed.csv", "time,rain_in", observed), "--wait");
});
afterAll(async () => {
  await stack?.stop();
  openMeteo?.[Symbol.dispose]();
});

it("learns from past observations, and republishes from a new forecast with no training", async () => {
  const before = await answers();
  for (const { covariate_notice } of Object.values(before)) expect(covariate_notice).toMatch(/ordinary weather/);

  const issued = formatTime(END - 3 * HOUR);
  const rows = hoursOf(END, END + 8 * DAY).map((hour) => `${formatTime(hour)},${issued},${hour < END + DAY ? 0.1 : 0}`);
  await stack.json("drop", await fileOf("forecast.csv", "time,issued_at,rain_in", rows), "--wait");
  await stack.settle();
  expect(JSON.stringify(await answers())).not.toMatch(/covariate_notice/);

  const { days, hours } = await answers();
  expect([days.model_version, hours.model_version]).toEqual([before.days.model_version, before.hours.model_version]);
  const wet = { covariate_effect: expect.closeTo(0.5, 0.7), covariate_cause: "rain" };
  expect(days.totals).toMatchObject([wet, {}, { covariate_effect: 1 }]);
  expect([days.predictions[0], hours.predictions[15]]).toMatchObject([wet, wet]);
  expect(days.totals[0].predicted_trips / before.days.totals[0].predicted_trips).toBeCloseTo(0.5, 0.7);
});

it("marks the effect on the dashboard's charts", async () => {
  await using browser = await launchChromium();
  const { page, problems } = await watchedPage(browser, stack.dashboardUrl);
  await page.goto(`${stack.dashboardUrl}#token=${encodeURIComponent(stack.token)}`);
  for (const view of ["Forecast", "Demand"]) {
    await dashboardIn(() => page).open(view);
    expect(await page.locator("svg text", { hasText: "fewer" }).first().textContent()).toMatch(
      /^rain: [45]\d% fewer trips$/,
    );
  }
  expect(problems).toEqual([]);
});

it("fetches the current forecast into the drop bucket, where it is read", async () => {
  await session.stores.jobs.send({ job: "weather" });
  await stack.settle();
  const fetched = (await stack.json("status")).files.find(({ key }) => key.startsWith("weather/"));
  expect(fetched).toMatchObject({ state: "read", kind: "covariates" });
});
