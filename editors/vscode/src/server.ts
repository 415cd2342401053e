// The connection to the server.

import * as vscode from "vscode";
import { LanguageClient, State, type StaticFeature } from "vscode-languageclient/node";
import { locateServer } from "./locate";
import type { Solved } from "./protocol";
import { LANGUAGES, type Status } from "./status";

const takesResults: StaticFeature = {
  fillClientCapabilities(capabilities): void {
    capabilities.experimental = { smtlsResults: true };
  },
  initialize(): void {},
  getState: (): { kind: "static" } => ({ kind: "static" }),
  clear(): void {},
};

export class Server {
  private client: LanguageClient | undefined;
  private started: Promise<void> = Promise.resolve();
  private readonly log = vscode.window.createOutputChannel("smtls");

  constructor(
    private readonly extensionPath: string,
    private readonly status: Status,
    private readonly onSolved: (solved: Solved) => void,
  ) {}

  restart(): Promise<void> {
    this.started = this.started.then(() => this.stop()).then(() => this.start());
    return this.started;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    // A client whose server has died refuses to stop.
    await client?.dispose().catch(() => undefined);
  }

  /** Runs one of the server's commands. */
  async execute(command: string, ...args: unknown[]): Promise<unknown> {
    await this.started;
    const client = this.client;
    if (!client?.isRunning())
      throw new Error('The server is not running. Try "SMT: Restart the Server".');
    return this.status.during(String(args[0]), () =>
      client.sendRequest("workspace/executeCommand", { command, arguments: args }),
    );
  }

  private async start(): Promise<void> {
    try {
      this.client = this.connect(locateServer(this.extensionPath));
      await this.client.start();
    } catch (error) {
      this.status.setUp(false);
      const message = `smtls cannot start. ${(error as Error).message}`;
      void vscode.window.showErrorMessage(message, "Open Settings").then((choice) => {
        if (choice)
          void vscode.commands.executeCommand("workbench.action.openSettings", "smtls.server.path");
      });
    }
  }

  private connect(command: string): LanguageClient {
    const client = new LanguageClient(
      "smtls",
      "smtls",
      { command, args: ["lsp"] },
      {
        documentSelector: LANGUAGES.flatMap((language) =>
          ["file", "untitled"].map((scheme) => ({ language, scheme })),
        ),
        outputChannel: this.log,
        initializationOptions: vscode.workspace.getConfiguration().get("smtls"),
        middleware: {
          // Code lenses and code actions come this way.
          executeCommand: (name, args, next): Promise<unknown> =>
            this.status.during(String(args[0]), () => next(name, args)),
        },
      },
    );
    client.registerFeature(takesResults);
    client.onNotification("smtls/solved", this.onSolved);
    client.onDidChangeState(({ newState }) => this.status.setUp(newState !== State.Stopped));
    return client;
  }
}
