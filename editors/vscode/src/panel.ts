// The extension's side of the result panel.

import { randomUUID } from "node:crypto";
import * as path from "node:path";
import * as vscode from "vscode";
import { LSPErrorCodes, type Range } from "vscode-languageclient";
import type { FromView, Results, Solved, ToView } from "./protocol";

type Execute = (command: string, ...args: unknown[]) => Promise<unknown>;

export class Panel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private results: Results | undefined;

  constructor(
    private readonly files: vscode.Uri,
    private readonly execute: Execute,
  ) {}

  get uri(): string | undefined {
    return this.results?.uri;
  }

  show(solved: Solved): void {
    const document = vscode.workspace.textDocuments.find(
      (open) => open.uri.toString() === solved.uri,
    );
    const isStale = document?.version !== solved.version;
    const earlier =
      solved.command === "smtls.nextModel" && this.uri === solved.uri ? this.results : undefined;
    const [check] = solved.checks;
    this.results =
      earlier && !check?.model
        ? { ...earlier, lastModelReason: check?.reason ?? "the search was stopped" }
        : {
            ...solved,
            isStale,
            modelNumber: (earlier?.modelNumber ?? 0) + 1,
            lastModelReason: null,
          };
    const panel = (this.panel ??= this.create());
    panel.title = `Result: ${path.posix.basename(vscode.Uri.parse(solved.uri).path)}`;
    if (!panel.visible) panel.reveal(undefined, true);
    this.post({ kind: "results", results: this.results });
  }

  edited(uri: string): void {
    if (this.results?.uri !== uri || this.results.isStale) return;
    this.results.isStale = true;
    this.post({ kind: "stale" });
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private post(message: ToView): void {
    void this.panel?.webview.postMessage(message);
  }

  private create(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      "smtls.result",
      "Result",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableFindWidget: true, localResourceRoots: [this.files] },
    );
    const { webview } = panel;
    const nonce = randomUUID();
    const file = (name: string): vscode.Uri =>
      webview.asWebviewUri(vscode.Uri.joinPath(this.files, name));
    webview.html = `<!DOCTYPE html><html lang="en"><head><meta charset="UTF-8">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
      <link rel="stylesheet" href="${file("view.css")}"><title>Result</title></head>
      <body><script nonce="${nonce}" src="${file("view.js")}"></script></body></html>`;
    webview.onDidReceiveMessage((message: FromView) => this.receive(message).catch(showError));
    panel.onDidDispose(() => (this.panel = undefined));
    return panel;
  }

  private async receive(message: FromView): Promise<unknown> {
    const results = this.results;
    if (!results) return;
    switch (message.kind) {
      case "ready":
        return this.post({ kind: "results", results });
      case "solve":
        return this.execute("smtls.solve", results.uri, message.range?.start ?? null);
      case "next":
        return this.execute("smtls.nextModel", results.uri);
      case "reveal":
        return reveal(vscode.Uri.parse(results.uri), message.range);
      case "evaluate": {
        const { term } = message;
        return this.execute("smtls.evaluate", results.uri, term).then(
          (value) => this.post({ kind: "value", term, value: String(value), isError: false }),
          (error: Error) => this.post({ kind: "value", term, value: error.message, isError: true }),
        );
      }
    }
  }
}

export function showError(error: Error & { code?: unknown }): void {
  if (error.code === LSPErrorCodes.RequestCancelled) return;
  // A notification would make `[text](target)` a link.
  void vscode.window.showErrorMessage(`smtls: ${error.message.replaceAll("](", "] (")}`);
}

async function reveal(uri: vscode.Uri, { start, end }: Range): Promise<void> {
  const shown = vscode.window.visibleTextEditors.find(
    (editor) => editor.document.uri.toString() === uri.toString(),
  );
  await vscode.window.showTextDocument(uri, {
    viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One,
    selection: new vscode.Range(start.line, start.character, end.line, end.character),
  });
}
