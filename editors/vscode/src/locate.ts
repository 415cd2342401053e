// Finds the server.

import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

const SUFFIX = process.platform === "win32" ? ".exe" : "";

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** Relative folders are left out, since they could lead into a stranger's workspace. */
function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter(path.isAbsolute);
  return folders.map((folder) => path.join(folder, name));
}

/** Throws an error that tells the user what to do. */
export function locateServer(extensionPath: string): string {
  const setting = vscode.workspace.getConfiguration("smtls").get("server.path", "");
  const chosen = setting.trim().replace(/^~(?=[/\\])/, homedir());
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir();
  const name = chosen || "smtls";
  const places = /[/\\]/.test(name) ? [path.resolve(folder, name)] : onPath(name);
  const bundled = chosen ? [] : [path.join(extensionPath, "server", name)];
  const found = [...places, ...bundled].flatMap((file) => [file + SUFFIX, file]).find(isProgram);
  if (found) return found;
  throw new Error(
    chosen
      ? "The setting smtls.server.path names no program. Correct it, or clear it to use the server in this extension."
      : "This extension has no server for your system. Run `cargo install --locked --path server` in the smtls repository, or set smtls.server.path.",
  );
}
