// Starts VS Code, as code-server, with the packaged extension, and drives it through a browser.

import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";

const PATIENCE = 90_000;
const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Light Modern",
  "workbench.activityBar.location": "hidden",
  "workbench.editor.enablePreview": false,
  "editor.minimap.enabled": false,
  "editor.wordWrap": "on",
  "editor.fontSize": 13,
  "editor.autoClosingBrackets": "never",
  "editor.quickSuggestions": { other: false },
  "editor.suggestOnTriggerCharacters": false,
  "editor.accessibilitySupport": "off",
  "files.autoSave": "off",
  "smtls.solveTimeout": 600,
};

function address(server) {
  return new Promise((resolve, reject) => {
    server.stdout.on("data", (data) => {
      const found = /http:\/\/127\.0\.0\.1:\d+/.exec(data);
      if (found) resolve(found[0]);
    });
    server.on("exit", (code) => reject(new Error(`code-server ended with ${code}`)));
  });
}

export class Editor {
  async start(files) {
    const tools = process.env.SMTLS_EDITORS;
    if (!tools) throw new Error("run these tests through editors/test");
    this.scratch = mkdtempSync(join(tmpdir(), "smtls-"));
    const at = (name) => join(this.scratch, name);
    for (const folder of ["models", "data/User"]) mkdirSync(at(folder), { recursive: true });
    for (const [name, text] of Object.entries(files)) writeFileSync(at(`models/${name}`), text);
    writeFileSync(at("config.yaml"), "auth: none\n");
    writeFileSync(at("data/User/settings.json"), JSON.stringify(SETTINGS));

    const command = [
      join(tools, "node_modules/code-server/out/node/entry.js"),
      ...[
        "--config",
        at("config.yaml"),
        "--user-data-dir",
        at("data"),
        "--extensions-dir",
        at("extensions"),
      ],
    ];
    // With no smtls on PATH, the extension must use its own.
    const env = { ...process.env, EXTENSIONS_GALLERY: "{}", PATH: "/usr/bin:/bin" };
    execFileSync(process.execPath, [...command, "--install-extension", "smtls.vsix"], { env });
    const quiet = ["telemetry", "update-check", "proxy", "workspace-trust"].map(
      (what) => `--disable-${what}`,
    );
    this.server = spawn(process.execPath, [...command, "--bind-addr", "127.0.0.1:0", ...quiet], {
      env,
      detached: true,
    });
    this.server.stderr.resume();
    const url = await address(this.server);

    this.browser = await chromium.launch({
      executablePath: "/usr/bin/chromium",
      args: [
        "--disable-background-networking",
        "--disable-component-update",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    });
    this.page = await this.browser.newPage({ viewport: { width: 1280, height: 720 } });
    this.page.setDefaultTimeout(PATIENCE);
    this.panel = this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
    await this.page.goto(`${url}/?folder=${at("models")}`);
    await this.page.getByRole("treeitem").first().waitFor();
    await this.page.keyboard.press("Control+b");
  }

  async stop() {
    await this.browser?.close();
    if (this.server) process.kill(-this.server.pid, "SIGKILL");
    if (this.scratch) rmSync(this.scratch, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Waits for an element of the workbench. */
  see(selector, text) {
    return this.page
      .locator(selector, { hasText: text })
      .filter({ visible: true })
      .first()
      .waitFor();
  }

  async pick(typed, shown) {
    await this.page.locator(".command-center-center").click();
    await this.page.locator(".quick-input-box input").fill(typed);
    await this.page
      .locator(".quick-input-list .monaco-list-row", { hasText: shown })
      .first()
      .click();
  }

  command(title) {
    return this.pick(`>${title}`, title);
  }

  async open(name) {
    await this.command("View: Focus First Editor Group");
    await this.pick(name, name);
    // The tab is there before its editor has the text and the focus, and keys would be lost.
    await this.see(`.monaco-editor.focused[data-uri$="/${name}"] .view-line`);
    await this.see(".statusbar-item", "smtls");
  }

  async goTo(line, column) {
    await this.pick(`:${line}:${column}`, `line ${line}`);
  }

  /** Through the editor, which does not watch its settings file here. */
  async configure(settings) {
    await this.command("Preferences: Open Workspace Settings (JSON)");
    await this.see(".editor-group-container.active .view-line", /^\{/);
    await this.page.keyboard.press("Control+a");
    await this.page.keyboard.insertText(JSON.stringify(settings));
    await this.page.keyboard.press("Control+s");
  }

  /** Saves the window in both themes. */
  async screenshots(name) {
    for (const theme of ["dark", "light"]) {
      await this.command("Toggle between Light/Dark Themes");
      await this.panel.locator(`body.vscode-${theme}`).waitFor();
      await this.page.mouse.move(0, 0);
      await this.page.screenshot({ path: `screenshots/${name}-${theme}.png` });
    }
  }
}
