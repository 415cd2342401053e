// A counterexample, as a table of steps and as waveforms.

import type { Trace } from "../protocol";
import { type Child, colour, html, note, scrolling, shorten, svg } from "./dom";
import { tabs } from "./tabs";

const MOST_CELLS = 20_000;
const WAVE_HEIGHT = 52;
const WAVE_TOP = 18;

interface Signal {
  name: string;
  values: string[];
}

/** `NaN` for a value that has no height. */
function level(value: string): number {
  const negated = /^\(- (.*)\)$/.exec(value)?.[1];
  if (negated) return -level(negated);
  const [, above, below] = /^\(\/ (.*) (\S+)\)$/.exec(value) ?? [];
  if (above && below) return level(above) / level(below);
  return value === "true" ? 1 : value === "false" ? 0 : Number(value.replace("#", "0"));
}

function plain(value: string): string {
  return value.replace(/^\(- (.*)\)$/, "-$1").replace(/\(\/ (\S+) (\S+)\)$/, "$1/$2");
}

/** Scrolled to the last step, where the property fails. */
function atEnd(region: HTMLElement): HTMLElement {
  requestAnimationFrame(() => (region.scrollLeft = region.scrollWidth));
  return region;
}

function stepTable(signals: Signal[], steps: number[]): Child {
  const cell = (value: string, step: number, values: string[]): Child =>
    html(
      "td",
      {},
      step > 0 && value !== values[step - 1] ? html("mark", {}, plain(value)) : plain(value),
    );
  return [
    atEnd(
      scrolling(
        "Steps",
        html(
          "table",
          { class: "steps" },
          html(
            "tr",
            {},
            html("th", { scope: "row" }, "step"),
            steps.map((step) => html("th", { scope: "col" }, String(step))),
          ),
          signals.map(({ name, values }) =>
            html("tr", {}, html("th", { scope: "row" }, name), values.map(cell)),
          ),
        ),
      ),
    ),
    note("Values that differ from the step before are marked."),
  ];
}

function wave({ name, values }: Signal, index: number, stepWidth: number): Child {
  const levels = values.map(level);
  const isBool = values[0] === "true" || values[0] === "false";
  const [low, high] = isBool ? [0, 1] : [Math.min(...levels), Math.max(...levels)];
  const height = (at: number): number =>
    WAVE_TOP +
    (WAVE_HEIGHT - WAVE_TOP - 4) *
      (high > low && Number.isFinite(high - low) ? (high - at) / (high - low) : 0.5);
  const path = levels.map((at, step) => `${step === 0 ? "M0," : "V"}${height(at)} h${stepWidth}`);
  const labels = values.map(
    (value, step) =>
      value !== values[step - 1] &&
      svg(
        "text",
        { x: step * stepWidth + 4, y: height(levels[step] ?? 0) - 8, class: "beside" },
        shorten(plain(value), 12),
      ),
  );
  const ticks = values.map((_, step) =>
    svg("line", { x1: step * stepWidth, x2: step * stepWidth, y2: WAVE_HEIGHT }),
  );
  const size = { width: stepWidth * values.length, height: WAVE_HEIGHT };
  return svg(
    "svg",
    { ...size, class: `wave ${colour(index)}`, role: "img", "aria-label": name },
    ticks,
    svg("path", { d: path.join(" ") }),
    labels,
  );
}

function waveforms(signals: Signal[], steps: number[]): Child {
  const longest = signals
    .flatMap(({ values }) => values)
    .reduce((most, value) => Math.max(most, plain(value).length), 4);
  const stepWidth = Math.min(longest, 12) * 7.3 + 14;
  const axis = svg(
    "svg",
    { width: stepWidth * steps.length, height: 20 },
    steps.map((step) => svg("text", { x: (step + 0.5) * stepWidth, y: 10 }, String(step))),
  );
  const row = (name: string, picture: Child): Child =>
    html("tr", {}, html("th", { scope: "row" }, name), html("td", {}, picture));
  return atEnd(
    scrolling(
      "Waveforms",
      html(
        "table",
        { class: "steps waves" },
        row("step", axis),
        signals.map((signal, index) => row(signal.name, wave(signal, index, stepWidth))),
      ),
    ),
  );
}

export function trace({ variables, steps }: Trace): Child {
  const numbers = [...steps.keys()];
  const shown = variables.slice(0, Math.max(1, MOST_CELLS / steps.length));
  const signals = shown.map((name, index) => ({
    name,
    values: steps.map((step) => step[index] ?? ""),
  }));
  return [
    tabs({
      Steps: (): Child => stepTable(signals, numbers),
      Waveforms: (): Child => waveforms(signals, numbers),
    }),
    shown.length < variables.length &&
      note(`${variables.length - shown.length} more variables are in the smtls output channel.`),
  ];
}
