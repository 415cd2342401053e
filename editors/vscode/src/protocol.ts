// What the server reports, and what passes between the extension and its panel.

import type { Range } from "vscode-languageclient";

export interface Sort {
  name: string;
  members: string[];
}

export interface Table {
  name: string;
  parameters: string[];
  result: string;
  entries: { arguments: string[]; value: string }[];
  default: string;
}

export interface Structure {
  sorts: Sort[];
  functions: Table[];
  underspecified: { term: string; value: string }[];
}

export interface Trace {
  variables: string[];
  steps: string[][];
}

export interface CoreMember {
  range: Range;
  name: string | null;
  text: string;
}

export interface Check {
  range: Range;
  property: string | null;
  verdict: "sat" | "unsat" | "valid" | "invalid" | "unknown";
  scopes: string;
  reason: string | null;
  solver: string | null;
  model: string | null;
  structure: Structure | null;
  core: CoreMember[] | null;
  proof: string | null;
  trace: Trace | null;
  warnings: string[];
}

export interface Solved {
  uri: string;
  version: number;
  command: "smtls.solve" | "smtls.nextModel";
  checks: Check[];
  output: string;
}

export interface Results extends Solved {
  isStale: boolean;
  /** Counts the models that "Next model" has shown. */
  modelNumber: number;
  /** Why "Next model" found none. */
  lastModelReason: string | null;
}

export type ToView =
  | { kind: "results"; results: Results }
  | { kind: "stale" }
  | { kind: "value"; term: string; value: string; isError: boolean };

export type FromView =
  | { kind: "ready" }
  | { kind: "solve"; range?: Range }
  | { kind: "next" }
  | { kind: "evaluate"; term: string }
  | { kind: "reveal"; range: Range };
