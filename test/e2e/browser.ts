import { chromium } from "playwright-core";
import { findProgram, requireSystemPackages, type SystemPackage } from "../../localstack/system-packages.ts";

const findChromium = () => findProgram("chromium", "chromium-browser", "google-chrome");

export const CHROMIUM: SystemPackage = {
  apt: "chromium",
  isPresent: () => findChromium() !== undefined,
  advice:
    "The dashboard's tests need chromium, chromium-browser or google-chrome on the PATH: run `sudo apt install chromium`, or `brew install --cask chromium` on a Mac.",
};

/** The Chromium on PATH, with its own calls to the network turned off. */
export async function launchChromium() {
  await requireSystemPackages(CHROMIUM);
  return chromium.launch({
    executablePath: findChromium(),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--no-first-run",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ],
  });
}

/** A page, and all that went wrong on it: errors, warnings, dialogs, and requests to any host but `url`'s, which are not sent. */
export async function watchedPage(browser, url, options = {}) {
  const page = await browser.newPage(options);
  const problems = [];
  page.setDefaultTimeout(90_000);
  page.on("console", (message) => {
    if (["error", "warning"].includes(message.type())) problems.push(`${message.text()}, at ${message.location().url}`);
  });
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("dialog", (dialog) => problems.push(`A dialog: ${dialog.message()}`) && dialog.dismiss());
  await page.route(
    ({ origin }) => origin !== new URL(url).origin,
    (route) => problems.push(`A request to ${route.request().url()}`) && route.abort(),
  );
  return { page, problems };
}
