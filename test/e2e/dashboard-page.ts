import { readFile } from "node:fs/promises";
import { parse } from "csv-parse/sync";
import type { Page } from "playwright-core";

export const numberIn = (text: string): number => Number(/[\d,.]+/.exec(text)![0].replaceAll(",", ""));

/** What a person does on the dashboard. The page is asked for at each use, so it may be opened later. */
export function dashboardIn(page: () => Page) {
  const settled = () =>
    page().waitForFunction(() => document.querySelector("h1") && !document.querySelector("[aria-busy=true]"));
  return {
    settled,
    shows: (text: string | RegExp) => page().getByText(text).first().waitFor(),
    card: (name: string | RegExp) => page().getByRole("region", { name }),
    rowsOf: (name: string) =>
      page()
        .getByRole("table", { name, exact: true })
        .locator("tbody tr")
        .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))),
    async open(view: string) {
      await page().getByRole("navigation").getByRole("link", { name: view }).click();
      await page().getByRole("heading", { name: view, level: 1 }).waitFor();
      await settled();
    },
    async downloaded() {
      const [download] = await Promise.all([
        page().waitForEvent("download"),
        page().getByRole("button", { name: "Download CSV" }).click(),
      ]);
      return parse(await readFile(await download.path()), { columns: true, bom: true });
    },
  };
}
