import { readFileSync } from "node:fs";
import { AwsSolutionsChecks } from "cdk-nag";
import { describe, expect, it } from "vitest";
import { RESOURCE_VARIABLES } from "../../core/stores/resources.ts";
import { checkStage } from "../../lib/stage.ts";
import { synth } from "./synth.ts";

const LONGEST_STAGE = "a-stage-of-20-chars0";
const dev = synth("dev", { streaming: { batchWindowSeconds: 0 } });
const prod = synth("prod");
const other = synth(LONGEST_STAGE, {
  streaming: { enabled: false },
  deployment: { accessLogs: true, alarmEmail: "alarms@example.com" },
});

const STATEFUL = /S3::Bucket$|DynamoDB::Table|SecretsManager::Secret|Kinesis::Stream|SQS::Queue$/;
const functions = prod.of("Lambda::Function");
const statementsOf = (policy) => policy.Properties.PolicyDocument.Statement;

describe("data", () => {
  it("keeps the logical ids of everything that holds any", () => {
    const ids = prod.of().filter(({ Type }) => STATEFUL.test(Type));
    expect(ids.map(({ stack, id }) => `${stack}/${id}`).sort()).toMatchInlineSnapshot(`
      [
        "streetcast-prod-data/StorageCatalogBA94E8E8",
        "streetcast-prod-data/StorageDrop099BA55D",
        "streetcast-prod-data/StorageLake72898626",
        "streetcast-prod-data/StorageOnline3A72588A",
        "streetcast-prod-data/StoragePredictionsAFC5D3D9",
        "streetcast-prod-data/StorageStreamFailures0A17F38B",
        "streetcast-prod-data/StorageTokens7A0EEE84",
        "streetcast-prod-data/StoragetrafficEvents57948EDC",
        "streetcast-prod-data/StoragetrafficPredictions837CBEAD",
        "streetcast-prod-data/StoragetripEvents78A70F88",
        "streetcast-prod-service/ServiceingestDeadLetters35B92347",
        "streetcast-prod-service/ServiceingestQueueFA801CCA",
        "streetcast-prod-service/ServicejobsDeadLettersF27D66A3",
        "streetcast-prod-service/ServicejobsQueueC57BF0A4",
        "streetcast-prod-service/ServicescoreDeadLettersA442516C",
        "streetcast-prod-service/ServicescoreQueue8AED6DAA",
      ]
    `);
  });

  it("outlives its stack outside dev, and only there", () => {
    const policies = ({ of }) =>
      new Set(
        [...of("S3::Bucket"), ...of("DynamoDB::Table"), ...of("SecretsManager::Secret")].map((r) => r.DeletionPolicy),
      );
    expect(policies(prod)).toEqual(new Set(["RetainExceptOnCreate"]));
    expect(policies(dev)).toEqual(new Set(["Delete"]));
    expect(prod.assembly.getStackByName("streetcast-prod-data").terminationProtection).toBe(true);
  });

  it("can be recovered to a point in time", () => {
    const tables = prod.of("DynamoDB::Table").map((table) => table.Properties.PointInTimeRecoverySpecification);
    expect(tables).toEqual(Array(3).fill({ PointInTimeRecoveryEnabled: true }));
  });

  it("lies in buckets that are versioned, private, encrypted and TLS-only", () => {
    expect(prod.of("S3::Bucket")).toHaveLength(3);
    for (const { id, Properties } of prod.of("S3::Bucket")) {
      expect(Properties.VersioningConfiguration).toEqual({ Status: "Enabled" });
      expect(Object.values(Properties.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
      expect(Properties.BucketEncryption).toBeDefined();
      const policy = prod.of("S3::BucketPolicy").find((one) => one.Properties.Bucket.Ref === id);
      expect(statementsOf(policy)).toMatchObject([
        { Effect: "Deny", Action: "s3:*", Condition: { Bool: { "aws:SecureTransport": "false" } } },
      ]);
    }
  });
});

describe("stages", () => {
  it("share no name that an account can hold only once", () => {
    const unique =
      /^(Function|Stream|StateMachine|LogGroup|Cluster|Topic|Alarm|Dashboard|Bucket|Table|Queue|Role|Layer)?Name$|^Family$/;
    const names = ({ of }) =>
      of()
        .filter(({ Type }) => !/ApiGateway::|Lambda::(Permission|EventSourceMapping)/.test(Type))
        .flatMap(({ Properties = {} }) => Object.entries(Properties).filter(([key]) => unique.test(key)))
        .map(([, name]) => JSON.stringify(name));
    expect(names(dev).length).toBeGreaterThan(40);
    expect(names(dev).filter((name) => names(prod).includes(name))).toEqual([]);
  });

  it.each(["", "Prod", "a b", "1st", "prod-", `${LONGEST_STAGE}1`])("refuse the name %j", (name) => {
    expect(() => checkStage(name)).toThrow(/cannot name a stage/);
  });

  it("tell the command line where every resource is", () => {
    const { Outputs } = prod.assembly.getStackByName("streetcast-prod-service").template;
    // Only a stage with a key for the weather has that secret.
    const { weatherSecret: _, ...always } = RESOURCE_VARIABLES;
    expect(Object.keys(Outputs)).toEqual(expect.arrayContaining([...Object.keys(always), "apiUrl"]));
  });

  it("have no stream when streaming is off, and lose no export by turning it off", () => {
    expect(JSON.stringify(other.of())).not.toMatch(/kinesis/i);
    const exported = ({ assembly }) => Object.keys(assembly.stacks[0].template.Outputs).sort();
    expect(exported(other)).toEqual(exported(prod));
  });
});

describe("permissions", () => {
  it.each([dev, prod, other].map((one) => [one.assembly.stacks[0].stackName, one]))(
    "pass cdk-nag's AwsSolutions pack beside %s",
    (_name, { app }) => expect(new AwsSolutionsChecks().validateScope(app).violations).toEqual([]),
  );

  it("give each function a role of its own", () => {
    expect(new Set(functions.map(({ Properties }) => JSON.stringify(Properties.Role))).size).toBe(functions.length);
  });

  it("name every action, and every resource but for these", () => {
    const statements = prod.of("IAM::Policy").flatMap(statementsOf);
    expect(statements.flatMap(({ Action }) => Action).filter((action) => action.includes("*"))).toEqual([]);
    const anywhere = statements.filter(({ Resource }) => Resource === "*").flatMap(({ Action }) => Action);
    expect([...new Set(anywhere)].sort()).toMatchInlineSnapshot(`
      [
        "ecr:GetAuthorizationToken",
        "ecs:DescribeTasks",
        "ecs:StopTask",
        "logs:CreateLogDelivery",
        "logs:DeleteLogDelivery",
        "logs:DescribeLogGroups",
        "logs:DescribeResourcePolicies",
        "logs:GetLogDelivery",
        "logs:ListLogDeliveries",
        "logs:PutResourcePolicy",
        "logs:UpdateLogDelivery",
        "xray:GetSamplingRules",
        "xray:GetSamplingTargets",
        "xray:PutTelemetryRecords",
        "xray:PutTraceSegments",
      ]
    `);
  });

  it("let API Gateway call the function behind any path of the stage that Databricks' client uses", () => {
    const allowed = prod
      .of("Lambda::Permission")
      .filter(({ Properties }) => Properties.SourceArn["Fn::Join"]?.[1].at(-1) === "/serving-endpoints/*/*")
      .map(({ Properties }) => Properties.FunctionName["Fn::GetAtt"][0]);
    const behindPaths = JSON.stringify(prod.of("ApiGateway::Method")).match(/Service\w+Function[0-9A-F]{8}/g);
    expect(new Set(allowed)).toEqual(new Set(behindPaths));
  });

  it("let no function remove an old version of a file's rows, a model or a forecast", () => {
    const purging = prod
      .of("IAM::Policy")
      .flatMap(statementsOf)
      .filter(({ Action }) => [Action].flat().includes("s3:DeleteObjectVersion"));
    const folders = purging.flatMap(({ Resource }) => Resource).map((arn) => arn["Fn::Join"][1].at(-1));
    expect(folders).toContain("/*/streamed/*");
    expect(
      folders.filter((folder) => /^\/\*(\/(trips|readings|counts|models|predictions)\/\*)?$/.test(folder)),
    ).toEqual([]);
  });

  it("let the functions behind the API change no data", () => {
    const policies = prod.of("IAM::Policy").filter(({ id }) => /^Service(api|quote|dashboard)Role/.test(id));
    expect(policies).toHaveLength(3);
    const actions = policies.flatMap(statementsOf).flatMap(({ Action }) => Action);
    expect(
      actions.filter((action) => /^(s3|dynamodb|secretsmanager):(Put|Update|Delete|BatchWrite)/.test(action)),
    ).toEqual([]);
  });
});

describe("the services' limits", () => {
  it("leave a message hidden for longer than its function can run", () => {
    const mappings = prod.of("Lambda::EventSourceMapping").filter(({ Properties }) => !Properties.StartingPosition);
    expect(mappings).toHaveLength(3);
    for (const { Properties } of mappings) {
      const queue = prod.of("SQS::Queue").find(({ id }) => id === Properties.EventSourceArn["Fn::GetAtt"][0]);
      const reader = functions.find(({ id }) => id === Properties.FunctionName.Ref);
      expect(queue.Properties.VisibilityTimeout).toBeGreaterThan(reader.Properties.Timeout);
      expect(queue.Properties.RedrivePolicy).toBeDefined();
    }
  });

  it("hold a function's environment in 4 KB, whatever its resources are called", () => {
    // No bucket, table or queue gets a generated name, URL or ARN longer than this.
    const longestGenerated = 160;
    for (const { Properties } of functions) {
      const sizes = Object.entries(Properties.Environment.Variables).map(
        ([name, value]) => name.length + (typeof value === "string" ? value.length : longestGenerated) + 6,
      );
      expect(sizes.reduce((a, b) => a + b)).toBeLessThan(4096);
    }
  });

  it("fit a new account's quotas, and the longest stage's names", () => {
    for (const { Properties } of other.of("Lambda::Function")) {
      expect(Properties.MemorySize).toBeLessThanOrEqual(3008);
      expect(Properties.ReservedConcurrentExecutions).toBeUndefined();
      expect(Properties.FunctionName.length).toBeLessThanOrEqual(64);
    }
    for (const { stackName } of prod.assembly.stacks) {
      expect(prod.of().filter(({ stack }) => stack === stackName).length).toBeLessThan(500);
    }
  });

  it("give the trainer a route to its image with no NAT gateway, and let nothing in", () => {
    expect(prod.of("EC2::NatGateway")).toEqual([]);
    const parts = prod.of("StepFunctions::StateMachine")[0].Properties.DefinitionString["Fn::Join"][1];
    expect(parts.join("")).toContain('"AssignPublicIp":"ENABLED"');
    const subnets = prod.of("EC2::Subnet").filter(({ id }) => parts.some((part) => part.Ref === id));
    expect(subnets).toHaveLength(2);
    for (const { id } of subnets) {
      const link = prod.of("EC2::SubnetRouteTableAssociation").find((one) => one.Properties.SubnetId.Ref === id);
      const route = prod
        .of("EC2::Route")
        .find((one) => one.Properties.RouteTableId.Ref === link.Properties.RouteTableId.Ref);
      expect(route.Properties).toMatchObject({
        DestinationCidrBlock: "0.0.0.0/0",
        GatewayId: { Ref: prod.of("EC2::InternetGateway")[0].id },
      });
    }
    expect(prod.of("EC2::SecurityGroup").map((group) => group.Properties.SecurityGroupIngress)).toEqual([undefined]);
  });
});

describe("operation", () => {
  it("traces a twentieth of the API's requests, with no floor of one a second", () => {
    expect(prod.of("XRay::SamplingRule").map(({ Properties }) => Properties.SamplingRule)).toMatchObject([
      { ServiceName: `${prod.of("ApiGateway::RestApi")[0].Properties.Name}/*`, ReservoirSize: 0, FixedRate: 0.05 },
    ]);
    expect(other.of("XRay::SamplingRule")[0].Properties.SamplingRule.RuleName.length).toBeLessThanOrEqual(32);
  });

  it("gathers a stream's records for three seconds, or as long as is set", () => {
    const windows = ({ of }) =>
      of("Lambda::EventSourceMapping")
        .filter(({ Properties }) => Properties.StartingPosition)
        .map(({ Properties }) => Properties.MaximumBatchingWindowInSeconds);
    expect(windows(prod)).toEqual([3, 3]);
    expect(windows(dev)).toEqual([0, 0]);
  });

  it("traces every function but the streams', and keeps no log for ever", () => {
    for (const { Properties } of functions) {
      const readsStream = /-(speed|trips)$/.test(Properties.FunctionName);
      expect(Properties.TracingConfig).toEqual(readsStream ? undefined : { Mode: "Active" });
      expect(Properties.LoggingConfig.LogGroup).toBeDefined();
    }
    expect(new Set(other.of("Logs::LogGroup").map((group) => group.Properties.RetentionInDays))).toEqual(new Set([30]));
  });

  it("sends each alarm to the topic, with a link to its entry in the runbook", () => {
    const runbook = readFileSync(new URL("../../docs/runbook.md", import.meta.url), "utf8");
    const headings = [...runbook.matchAll(/^## (.+)$/gm)].map(([, title]) => title.toLowerCase().replaceAll(" ", "-"));
    const linked = prod.of("CloudWatch::Alarm").map(({ Properties }) => {
      expect(Properties.AlarmActions).toEqual([{ Ref: prod.of("SNS::Topic")[0].id }]);
      return Properties.AlarmDescription.split("docs/runbook.md#")[1];
    });
    expect(new Set(linked).size).toBe(8);
    expect(headings).toEqual(expect.arrayContaining(linked));
  });
});
