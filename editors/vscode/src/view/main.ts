// The result panel: a choice of checks, and the evidence for the chosen one.

import type { Check, CoreMember, Results, ToView } from "../protocol";
import { type Child, button, fill, host, html, note, scrolling, shorten } from "./dom";
import { evaluator, showValue } from "./evaluator";
import { graph, isDrawable } from "./graph";
import { tables } from "./tables";
import { tabs } from "./tabs";
import { trace } from "./trace";

const LONGEST_TEXT = 1_000_000;

const MEANINGS: Record<Check["verdict"], string> = {
  sat: "The assertions have a model",
  unsat: "The assertions contradict each other",
  valid: "The property holds in every reachable state",
  invalid: "The property fails at the last step of this run",
  unknown: "No answer",
};

let results: Results | undefined;
let selected = 0;

function source(text: string): Child {
  return [
    scrolling("Text", html("pre", {}, text.slice(0, LONGEST_TEXT))),
    text.length > LONGEST_TEXT && note("The rest is too long to show. `smtls solve` prints it."),
  ];
}

function badge({ verdict }: Check): Child {
  return html("span", { class: `badge ${verdict}` }, verdict);
}

function place(check: Check): string {
  return shorten(check.property ?? `line ${check.range.start.line + 1}`, 60);
}

function core(members: CoreMember[]): Child {
  const item = ({ range, name, text }: CoreMember): Child => {
    const where = html(
      "span",
      { class: "note" },
      `line ${range.start.line + 1}`,
      name && ` · ${name}`,
    );
    return html(
      "li",
      {},
      button({}, [where, html("code", {}, shorten(text, 300))], () =>
        host.postMessage({ kind: "reveal", range }),
      ),
    );
  };
  return (
    members.length > 0 && [
      html("h3", {}, "These are enough for the contradiction"),
      html("ul", { class: "core" }, members.map(item)),
    ]
  );
}

function model({ structure, model: text }: Check): Child {
  if (!structure) return text && source(text);
  const rest = {
    Tables: (): Child => tables(structure),
    "SMT-LIB": (): Child => source(text ?? ""),
  };
  if (structure.sorts.length === 0) return tabs(rest);
  return tabs(
    { Graph: (): Child => graph(structure), ...rest },
    isDrawable(structure) ? "Graph" : "Tables",
  );
}

function details(all: Results, check: Check): Child {
  // The server steps on from, and evaluates in, the last model of a run.
  const isCurrent = !all.isStale && check === all.checks.findLast(({ model }) => model);
  const scopes = check.scopes && `, for ${check.scopes}`;
  const proof = check.proof && `, as proved ${check.proof}`;
  return [
    html(
      "header",
      {},
      html(
        "h2",
        {},
        badge(check),
        check.property ?? (all.modelNumber > 1 && `model ${all.modelNumber}`),
      ),
      isCurrent && button({ id: "next" }, "Next model", () => host.postMessage({ kind: "next" })),
      !isCurrent &&
        !all.isStale &&
        check.model &&
        button({}, "Explore this model", () =>
          host.postMessage({ kind: "solve", range: check.range }),
        ),
    ),
    note(MEANINGS[check.verdict], scopes, proof, check.reason && `: ${check.reason}`, "."),
    check.warnings.map((warning) => html("p", { class: "banner" }, `Warning: ${warning}.`)),
    all.lastModelReason &&
      html("p", { class: "banner", role: "status" }, `No next model: ${all.lastModelReason}.`),
    model(check),
    check.core && core(check.core),
    check.trace && trace(check.trace),
    isCurrent && evaluator(),
  ];
}

function render(all: Results): void {
  const focused = document.activeElement?.id;
  const check = all.checks[selected];
  const choice = (other: Check, index: number): Child =>
    button(
      { id: `check-${index}`, "aria-pressed": String(index === selected) },
      [badge(other), place(other)],
      () => {
        selected = index;
        render(all);
      },
    );
  fill(
    document.body,
    all.isStale &&
      html(
        "p",
        { class: "banner", role: "status" },
        "The file has changed since it was solved.",
        button({}, "Solve again", () => host.postMessage({ kind: "solve" })),
      ),
    all.checks.length > 1 && html("nav", { "aria-label": "Checks" }, all.checks.map(choice)),
    check
      ? details(all, check)
      : [
          html("h2", {}, "Nothing was answered"),
          all.output.trim()
            ? source(all.output)
            : note("The run was stopped, or the file has no check."),
        ],
    check &&
      /^\(error /m.test(all.output) && [
        html("h3", {}, "The run had errors"),
        source(all.output.match(/^\(error .*/gm)?.join("\n") ?? ""),
      ],
  );
  if (focused) document.getElementById(focused)?.focus();
}

window.addEventListener("message", ({ data }: MessageEvent<ToView>) => {
  if (data.kind === "value") return showValue(data.term, data.value, data.isError);
  if (data.kind === "results") {
    const { checks } = (results = data.results);
    const preferred = [
      checks.findIndex((check) => check.trace),
      checks.findLastIndex((check) => check.model),
    ];
    selected = preferred.find((index) => index >= 0) ?? 0;
  } else if (results) {
    results.isStale = true;
  }
  if (results) render(results);
});
host.postMessage({ kind: "ready" });
