// The status item, and the context key that swaps the solve button for a stop button.

import * as vscode from "vscode";
import type { Check } from "./protocol";

export const LANGUAGES = ["smt2", "smt3", "smttc", "kind2"];

export class Status implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem(
    "smtls",
    vscode.StatusBarAlignment.Left,
  );
  /** A document is here once for each of its runs. */
  readonly running: string[] = [];
  private readonly verdicts = new Map<string, string>();
  private isUp = true;

  constructor() {
    this.item.name = "smtls";
    this.update();
  }

  setUp(isUp: boolean): void {
    this.isUp = isUp;
    this.update();
  }

  async during<T>(uri: string, run: () => T | Thenable<T>): Promise<T> {
    this.running.push(uri);
    this.update();
    try {
      return await run();
    } finally {
      this.running.splice(this.running.indexOf(uri), 1);
      this.update();
    }
  }

  setVerdicts(uri: string, checks: Check[]): void {
    const counted = [...new Set(checks.map((check) => check.verdict))].map((verdict) => {
      const count = checks.filter((check) => check.verdict === verdict).length;
      return checks.length === 1 ? verdict : `${count} ${verdict}`;
    });
    if (checks.length > 0) this.verdicts.set(uri, counted.join(", "));
    else this.verdicts.delete(uri);
    this.update();
  }

  update(): void {
    const document = vscode.window.activeTextEditor?.document;
    const uri = document?.uri.toString() ?? "";
    const verdict = this.verdicts.get(uri);
    const isSolving = this.running.length > 0;
    [this.item.text, this.item.tooltip, this.item.command] = !this.isUp
      ? ["$(error) smtls: stopped", "Restart the server", "smtls.restart"]
      : isSolving
        ? ["$(sync~spin) smtls: solving", "Stop solving", "smtls.stopSolving"]
        : [`$(play) smtls${verdict ? `: ${verdict}` : ""}`, "Solve this file", "smtls.solveFile"];
    if (isSolving || !this.isUp || LANGUAGES.includes(document?.languageId ?? "")) this.item.show();
    else this.item.hide();
    void vscode.commands.executeCommand(
      "setContext",
      "smtls.isSolving",
      this.running.includes(uri),
    );
  }

  dispose(): void {
    this.item.dispose();
  }
}
