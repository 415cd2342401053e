// How functions become labels and edges.

import assert from "node:assert/strict";
import { test } from "node:test";
import { buildSync } from "esbuild";

const [built] = buildSync({
  entryPoints: ["src/view/relations.ts"],
  format: "esm",
  write: false,
}).outputFiles;
const { facts, relation } = await import(`data:text/javascript,${encodeURIComponent(built.text)}`);

const structure = {
  sorts: [
    { name: "A", members: ["a", "b"] },
    { name: "T", members: ["t", "u"] },
  ],
};

/** A row is its arguments and then its value. */
function drawn(signature, rows, otherwise, chosen = []) {
  const entries = rows.map((row) => ({ arguments: row.slice(0, -1), value: row.at(-1) }));
  const table = {
    name: "f",
    parameters: signature.slice(0, -1),
    result: signature.at(-1),
    entries,
    default: otherwise,
  };
  const found = relation(structure, table);
  return (
    found &&
    facts(structure, found, chosen).map(
      ({ from, to, text }) => `${from.name}${to ? `>${to.name}` : ""} ${text}`,
    )
  );
}

test("a default of true gives the edges that no row lists", () => {
  assert.deepEqual(drawn(["A", "A", "Bool"], [["a", "b", "false"]], "true"), [
    "a>a f",
    "b>a f",
    "b>b f",
  ]);
});

test("edges join the arguments of one sort, and the others are fixed", () => {
  const rows = [
    ["t", "a", "b", "true"],
    ["u", "b", "a", "true"],
  ];
  assert.deepEqual(drawn(["T", "A", "A", "Bool"], rows, "false", ["u"]), ["b>a f"]);
  assert.deepEqual(drawn(["T", "A", "A"], [["u", "a", "b"]], "a", ["u"]), ["a>b f", "b>a f"]);
});

test("other values are labels", () => {
  assert.deepEqual(drawn(["A", "Bool"], [["b", "true"]], "false"), ["b f"]);
  assert.deepEqual(drawn(["A", "Int"], [["b", "3"]], "(- 1)"), ["a f: (- 1)", "b f: 3"]);
});

test("a function that a formula defines is not drawn", () => {
  assert.equal(drawn(["A", "Bool"], [], "(= x a)"), undefined);
  assert.equal(drawn(["A", "Int"], [], "(ite (= x a) 1 2)"), undefined);
  assert.equal(drawn(["A", "Int"], [], "(- (g x))"), undefined);
});
