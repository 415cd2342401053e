// The box that evaluates a term in the model.

import { type Child, host, html } from "./dom";

const input = html("input", {
  id: "term",
  "aria-label": "A term to evaluate",
  placeholder: "Evaluate a term in this model",
  spellcheck: "false",
});
const answers = html("div", { class: "answers", "aria-live": "polite" });

/** Earlier answers go, since they may not hold in this model. */
export function evaluator(): Child {
  answers.replaceChildren();
  const form = html("form", {}, input, html("button", { id: "evaluate" }, "Evaluate"));
  form.onsubmit = (event): void => {
    event.preventDefault();
    if (input.value.trim()) host.postMessage({ kind: "evaluate", term: input.value });
  };
  return [form, answers];
}

export function showValue(term: string, value: string, isError: boolean): void {
  answers.prepend(
    html(
      "p",
      {},
      html("span", { class: "note" }, term),
      isError ? ": " : " = ",
      html("span", { class: isError ? "error" : "value" }, value),
    ),
  );
}
