import { expect, it } from "vitest";
import { FUNCTION_NAMES, FUNCTIONS } from "../../lib/function-table.ts";
import { ROLLOUT_TYPE } from "../../lib/rollout-properties.ts";
import { synth } from "./synth.ts";

const weather = { at: [40, -74], url: "https://weather.example?apikey=k3y" };
const usual = synth("dev", { weather });
const changed = synth("dev", {
  weather,
  predictors: ["forecast"],
  forecast: { horizonDays: 30 },
  datasets: { ville: { timeZone: "Europe/Paris", columns: { time: "début {{resolve:ssm:name}}" } } },
  training: { everyHours: 6 },
  streaming: { bufferSeconds: 0 },
});

const phase = ({ of }, name: string) =>
  of().find(({ Type, Properties }) => Type === ROLLOUT_TYPE && Properties.Phase === name);
const settingsIn = (stacks) =>
  JSON.parse(Buffer.from(phase(stacks, "before").Properties.Settings, "base64").toString());

it("changes no code and no other resource for settings that do not shape the stacks", () => {
  const others = ({ of }) => of().filter(({ Type }) => Type !== ROLLOUT_TYPE);
  expect(others(changed)).toEqual(others(usual));
  expect(settingsIn(changed)).toMatchObject({
    forecast: { horizonDays: 30, leastDays: 35 },
    datasets: { ville: { columns: { time: "début {{resolve:ssm:name}}" } } },
  });
  expect(phase(changed, "after").Properties).not.toEqual(phase(usual, "after").Properties);
});

it("stores the settings before any function changes, and follows them up once all have", () => {
  const [before, after] = [phase(usual, "before"), phase(usual, "after")];
  const waiting = usual
    .of("Lambda::Function")
    .filter(({ Properties }) => /^streetcast-dev-(?!rollout$)/.test(Properties.FunctionName));
  expect(waiting).toHaveLength(FUNCTION_NAMES.length - 1);
  for (const { id, DependsOn } of waiting) {
    expect(DependsOn, id).toContain(before.id);
    expect(after.DependsOn).toContain(id);
  }
  expect(after.DependsOn).toContain(usual.of("StepFunctions::StateMachine")[0].id);
});

it("lets every function but the dashboard's read the settings", () => {
  expect(FUNCTION_NAMES.filter((name) => !FUNCTIONS[name].access.catalogTable)).toEqual(["dashboard"]);
});

it("keeps the weather's key in a secret that one function may read, and nowhere else", () => {
  const holders = usual.of().filter((resource) => JSON.stringify(resource).includes("k3y"));
  expect(holders.map(({ Type }) => Type)).toEqual(["AWS::SecretsManager::Secret"]);
  expect(settingsIn(usual).weather.url).toBe("https://weather.example");
  const readers = usual.of("IAM::Policy").filter((policy) => JSON.stringify(policy).includes(holders[0].id));
  expect(usual.assembly.getStackByName("streetcast-dev-service").template.Outputs).toHaveProperty("weatherSecret");
  expect(readers.map(({ id }) => id)).toEqual([expect.stringMatching(/^Servicejobs/)]);
});
