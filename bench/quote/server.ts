// The quote function's router behind a bare HTTP server, with its tables in memory: node server.cjs FOLDER PORT
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { createRouter, type HttpRequest } from "../../core/api/router.ts";
import { parseSettings } from "../../core/config/settings.ts";
import { fareRoutes } from "../../core/predictors/fare/routes.ts";
import { cachedModels } from "../../core/registry/models.ts";
import { folderLake } from "../../core/stores/folder-lake.ts";
import { memoryTable } from "../../core/stores/memory-table.ts";
import type { Stores } from "../../core/stores/stores.ts";

const [folder, port] = process.argv.slice(2) as [string, string];
const { catalog, online, token } = JSON.parse(readFileSync(join(folder, "tables.json"), "utf8"));
const stores = {
  lake: folderLake(folder),
  catalog: memoryTable(catalog),
  online: memoryTable(online),
  tokens: { read: async () => ({ bench: token }) },
} as unknown as Stores;
const log = { info() {}, warn: console.error };
const answer = createRouter(fareRoutes, { stores, settings: parseSettings(), models: cachedModels(stores, log), log });

createServer((request, response) => {
  const chunks: Buffer[] = [];
  request.on("data", (chunk: Buffer) => chunks.push(chunk));
  request.on("end", async () => {
    const { status, headers, body } = await answer({
      method: request.method!,
      segments: request.url!.slice(1).split("/"),
      query: {},
      headers: request.headers as HttpRequest["headers"],
      body: Buffer.concat(chunks),
    });
    response.statusCode = status;
    response.setHeaders(new Map(Object.entries({ "content-type": "application/json", ...headers })));
    response.end(JSON.stringify(body));
  });
}).listen(Number(port), "127.0.0.1");
