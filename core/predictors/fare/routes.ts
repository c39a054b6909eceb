import * as z from "zod";
import { route } from "../../serving/route.ts";
import { quote } from "./quote.ts";
import { fareAnswer, fareRequestRow } from "./records.ts";
import { MOST_ROWS, rowsOfBody } from "./request-body.ts";
import { rowReader } from "./request-row.ts";

const ENDPOINT = "taxi-fare-model";
export const INVOCATIONS_PATH = `/serving-endpoints/${ENDPOINT}/invocations`;

const rows = z.array(fareRequestRow).max(MOST_ROWS);
const rowsOrColumns = z.union([rows, z.record(z.string(), z.array(z.unknown()))]);
const table = z.object({ columns: z.array(z.string()), data: z.array(z.array(z.unknown())).max(MOST_ROWS) });

const invocations = route({
  method: "POST",
  path: INVOCATIONS_PATH,
  summary: "Fare quotes with their intervals, in any of MLflow's request forms",
  parameters: z.object({
    dataset: z.string().optional().describe("By default, the largest data set with the rows' kind of place"),
    version: z.string().max(100).optional().describe("A version or an alias. If unknown, the current model answers"),
  }),
  body: {
    "application/json": z.union([
      z.looseObject({ dataframe_records: rows }),
      z.looseObject({ dataframe_split: table }),
      z.looseObject({ instances: rowsOrColumns }),
      z.looseObject({ inputs: rowsOrColumns }),
    ]),
    "text/csv": z.string().describe("A header line, then one trip a line"),
  },
  reply: z.object({
    predictions: z.array(fareAnswer).describe("In the order of the request's rows"),
    dataset: z.string(),
    model_version: z.string(),
    data_through: z.string().describe("The end of the trips that the model has seen, in local time"),
    notice: z.string().optional(),
  }),
  csv: { tables: ["predictions"] },
  async serve({ parameters, headers, body, replyHeaders }, services) {
    const asked = rowsOfBody(body, headers["content-type"]).map(rowReader());
    const quotes = await quote(services, asked, parameters);
    replyHeaders["served-model-name"] = `${ENDPOINT}-${quotes.model_version}`;
    return quotes;
  },
});

export const fareRoutes = [invocations];
