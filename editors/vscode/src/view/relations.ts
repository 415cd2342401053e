// Reads a model's functions as labels and edges. Knows nothing of drawing.

import type { Structure, Table } from "../protocol";

export interface Element {
  sort: string;
  name: string;
}

/** An argument that must be chosen before the function can be drawn. */
export interface Fixed {
  position: number;
  sort: string;
  values: string[];
}

export interface Relation {
  table: Table;
  /** The position of the argument that carries the label, or where the edge starts. */
  from: number;
  to: number | "result" | undefined;
  fixed: Fixed[];
}

/** A label on `from` when there is no `to`, and else an edge. */
export interface Fact {
  from: Element;
  to?: Element;
  text: string;
}

const LITERAL = /^(?:[-/()\d. ]+|#\w+|"[^]*")$/;

function members(structure: Structure, sort: string | undefined): string[] {
  return structure.sorts.find(({ name }) => name === sort)?.members ?? [];
}

/** `undefined` for a function that has no picture. */
export function relation(structure: Structure, table: Table): Relation | undefined {
  const { parameters, result } = table;
  const valuesOf = (sort: string): string[] =>
    sort === "Bool" ? ["false", "true"] : members(structure, sort);
  const drawn = [...parameters.keys()].filter(
    (at) => members(structure, parameters[at]).length > 0,
  );
  const results = valuesOf(result);
  // An external solver may give a formula, whose values are not known here.
  const isValue =
    results.length > 0 ? results.includes(table.default) : LITERAL.test(table.default);
  const twin = (at: number): number | undefined =>
    drawn.find((other) => other > at && parameters[other] === parameters[at]);
  const isToResult = members(structure, result).length > 0;
  const from =
    drawn.find((at) => (isToResult ? parameters[at] === result : twin(at) !== undefined)) ??
    drawn[0];
  if (from === undefined || !isValue) return undefined;
  const to = isToResult ? "result" : (twin(from) ?? drawn.find((at) => at !== from));
  const fixed = parameters.flatMap((sort, position) => {
    const listed = table.entries.map((entry) => entry.arguments[position] ?? "");
    const values = [...new Set([...valuesOf(sort), ...listed])];
    return position === from || position === to ? [] : [{ position, sort, values }];
  });
  return fixed.every(({ values }) => values.length > 0) ? { table, from, to, fixed } : undefined;
}

/** What the relation says when its fixed arguments are `chosen`. */
export function facts(
  structure: Structure,
  { table, from, to, fixed }: Relation,
  chosen: string[],
): Fact[] {
  const values = new Map(
    table.entries.map((entry) => [JSON.stringify(entry.arguments), entry.value]),
  );
  const elements = (at: number): Element[] => {
    const sort = table.parameters[at] ?? "";
    return members(structure, sort).map((name) => ({ sort, name }));
  };
  const tuple: string[] = [];
  fixed.forEach(({ position }, index) => (tuple[position] = chosen[index] ?? ""));
  return elements(from).flatMap((start) =>
    (typeof to === "number" ? elements(to) : [undefined]).flatMap((end): Fact[] => {
      tuple[from] = start.name;
      if (end && typeof to === "number") tuple[to] = end.name;
      const value = values.get(JSON.stringify(tuple)) ?? table.default;
      if (to === "result")
        return [{ from: start, to: { sort: table.result, name: value }, text: table.name }];
      if (table.result !== "Bool")
        return [{ from: start, to: end, text: `${table.name}: ${value}` }];
      return value === "true" ? [{ from: start, to: end, text: table.name }] : [];
    }),
  );
}

/** The constants that name elements. */
export function constants(structure: Structure): Fact[] {
  return structure.functions
    .filter(
      (table) =>
        table.parameters.length === 0 && members(structure, table.result).includes(table.default),
    )
    .map((table) => ({ from: { sort: table.result, name: table.default }, text: table.name }));
}
