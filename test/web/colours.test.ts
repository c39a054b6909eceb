import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";

const css = readFileSync(new URL("../../web/styles/colours.css", import.meta.url), "utf8");

// Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
const EYES = {
  "normal vision": [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ],
  protanopia: [
    [0.152, 1.053, -0.205],
    [0.115, 0.786, 0.099],
    [-0.004, -0.048, 1.052],
  ],
  deuteranopia: [
    [0.367, 0.861, -0.228],
    [0.28, 0.673, 0.047],
    [-0.012, 0.043, 0.969],
  ],
  tritanopia: [
    [1.256, -0.077, -0.179],
    [-0.078, 0.931, 0.148],
    [0.005, 0.691, 0.304],
  ],
};

const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0);

/** WCAG's relative luminance, plus the 0.05 that its contrast ratio adds. */
function luminance(hex, eye = EYES["normal vision"]) {
  const pairs = (hex.length === 3 ? hex.replace(/./g, "$&$&") : hex).match(/../g);
  const linear = pairs
    .map((pair) => Number.parseInt(pair, 16) / 255)
    .map((v) => (v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4));
  return (
    0.05 +
    dot(
      [0.2126, 0.7152, 0.0722],
      eye.map((row) => Math.max(0, dot(row, linear))),
    )
  );
}

const contrast = (a, b) => Math.max(luminance(a) / luminance(b), luminance(b) / luminance(a));

describe.each(["light", "dark"])("in the %s theme", (theme) => {
  const colour = (selector, name) =>
    RegExp(`${selector} {[^}]*?--${name}: light-dark\\(#(?<light>\\w+), #(?<dark>\\w+)`).exec(css).groups[theme];
  const scales = [
    Array.from({ length: 7 }, (_, at) => `shade-${at}`),
    ["flow-free", "flow-busy", "flow-slow", "flow-jammed"],
  ];

  it.each(Object.keys(EYES))("each step of a scale stands out more by lightness alone, with %s", (eye) => {
    for (const scale of scales) {
      const levels = scale.map((name) => luminance(colour(name, "shade"), EYES[eye]));
      const steps = levels.slice(1).map((level, at) => (theme === "dark" ? level / levels[at] : levels[at] / level));
      expect(Math.min(...steps)).toBeGreaterThan(1.1);
    }
  });

  it("text has a contrast of 4.5 on whatever it is written on", () => {
    for (const name of [...scales.flat(), "shade-none", "good", "warn", "bad", "plain"])
      expect(contrast(colour(name, "on"), colour(name, "shade")), name).toBeGreaterThanOrEqual(4.5);
    for (const text of ["ink", "muted", "model"])
      for (const ground of ["page", "card", "tint", "line"])
        expect(contrast(colour(":root", text), colour(":root", ground)), `${text} on ${ground}`).toBeGreaterThanOrEqual(
          4.5,
        );
  });
});
