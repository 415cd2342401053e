// A model as tables.

import type { Structure, Table } from "../protocol";
import { type Child, html, note, scrolling, shorten } from "./dom";

const MOST_ROWS = 500;
const MOST_TABLES = 100;

function table(caption: string, heads: string[], rows: string[][], remark?: string): Child {
  const row = (cells: string[]): Child =>
    html(
      "tr",
      {},
      cells.map((cell) => html("td", {}, shorten(cell, 2000))),
    );
  return [
    html("h3", {}, caption),
    rows.length > 0 &&
      scrolling(
        caption,
        html(
          "table",
          {},
          html(
            "tr",
            {},
            heads.map((head) => html("th", { scope: "col" }, head)),
          ),
          rows.slice(0, MOST_ROWS).map(row),
        ),
      ),
    rows.length > MOST_ROWS &&
      note(`${rows.length - MOST_ROWS} more rows are in the SMT-LIB text.`),
    remark && note(shorten(remark, 2000)),
  ];
}

function functionTable({ name, parameters, result, entries, default: otherwise }: Table): Child {
  if (result === "Bool" && otherwise === "false") {
    const holding = entries
      .filter(({ value }) => value !== "false")
      .map((entry) => entry.arguments);
    return table(
      name,
      parameters,
      holding,
      holding.length > 0 ? "True for these, and false elsewhere." : "False everywhere.",
    );
  }
  const rows = entries.map((entry) => [...entry.arguments, entry.value]);
  return table(
    name,
    [...parameters, `→ ${result}`],
    rows,
    `${rows.length > 0 ? "Elsewhere" : "Everywhere"}: ${otherwise}`,
  );
}

export function tables({ sorts, functions, underspecified }: Structure): Child {
  const constants = functions.filter(({ parameters }) => parameters.length === 0);
  const others = functions.filter(({ parameters }) => parameters.length > 0);
  return [
    sorts.length + functions.length === 0 && note("The script declares nothing."),
    sorts.length > 0 &&
      table(
        "Sorts",
        ["sort", "elements"],
        sorts.map(({ name, members }) => [name, members.join(" ")]),
      ),
    constants.length > 0 &&
      table(
        "Constants",
        ["name", "sort", "value"],
        constants.map((constant) => [constant.name, constant.result, constant.default]),
      ),
    others.slice(0, MOST_TABLES).map(functionTable),
    others.length > MOST_TABLES &&
      note(`${others.length - MOST_TABLES} more functions are in the SMT-LIB text.`),
    underspecified.length > 0 &&
      table(
        "Values that the theories leave open",
        ["term", "value"],
        underspecified.map(({ term, value }) => [term, value]),
      ),
  ];
}
