// Builds the server, and packs it with the extension as smtls.vsix. Arguments go to vsce.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync } from "node:fs";

const program = process.platform === "win32" ? "smtls.exe" : "smtls";
const run = (command, ...args) => execFileSync(command, args, { stdio: "inherit" });

run("cargo", "build", "--locked", "--release", "--target-dir", "../../target");
rmSync("server", { recursive: true, force: true });
mkdirSync("server");
copyFileSync(`../../target/release/${program}`, `server/${program}`);
copyFileSync("../../LICENSE-MIT", "LICENSE.txt");
run(
  process.execPath,
  "node_modules/@vscode/vsce/vsce",
  ...["package", "--out", "smtls.vsix", "--target", `${process.platform}-${process.arch}`],
  ...["--no-dependencies", "--allow-missing-repository"],
  ...(process.argv.length > 2 ? process.argv.slice(2) : ["--no-rewrite-relative-links"]),
);
