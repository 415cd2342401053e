// The entry point: commands and events, each handed to the part that serves it.

import * as vscode from "vscode";
import { Panel, showError } from "./panel";
import { Server } from "./server";
import { LANGUAGES, Status } from "./status";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const status = new Status();
  const server: Server = new Server(context.extensionPath, status, (solved) => {
    status.setVerdicts(solved.uri, solved.checks);
    panel.show(solved);
  });
  const panel = new Panel(
    vscode.Uri.joinPath(context.extensionUri, "dist"),
    server.execute.bind(server),
  );
  running = server;

  /** The title button passes its file. While the panel has the focus, no editor is active. */
  const target = (given: unknown): string => {
    const document = vscode.window.activeTextEditor?.document;
    const active = LANGUAGES.includes(document?.languageId ?? "") ? document?.uri : undefined;
    const uri = (given instanceof vscode.Uri ? given : active)?.toString() ?? panel.uri;
    if (!uri) throw new Error("open an SMT-LIB, smttc or Kind 2 file first");
    return uri;
  };
  const commands: Record<string, (given: unknown) => Promise<unknown>> = {
    solveFile: async (given) => server.execute("smtls.solve", target(given)),
    showNextModel: async (given) => server.execute("smtls.nextModel", target(given)),
    proveConditions: async (given) => server.execute("smtls.prove", target(given)),
    stopSolving: () =>
      Promise.all([...new Set(status.running)].map((uri) => server.execute("smtls.stop", uri))),
    restart: () => server.restart(),
  };

  context.subscriptions.push(
    status,
    panel,
    ...Object.entries(commands).map(([name, run]) =>
      vscode.commands.registerCommand(`smtls.${name}`, (given) => run(given).catch(showError)),
    ),
    vscode.window.onDidChangeActiveTextEditor(() => status.update()),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length === 0 || !LANGUAGES.includes(document.languageId)) return;
      status.setVerdicts(document.uri.toString(), []);
      panel.edited(document.uri.toString());
    }),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("smtls.server.path")) void server.restart();
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
