// The packaged extension in a real VS Code. The tests share one window.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { Editor } from "./editor.mjs";

const example = (name) => readFileSync(`../../examples/${name}`, "utf8");
const FILES = {
  "routes.smttc": example("routes.smttc"),
  "thermostat.kind2": example("thermostat.kind2"),
  "edit.smt2": "; Is it raining?\n(declare-const rain Bool)\n(assert (not rain))\n",
  "core.smt2": `(declare-const x Int)
(declare-const y Int)
(assert (! (< x y) :named ordered))
(assert (> y 0))
(assert (> x (+ y 1)))
(check-sat)
`,
  "divide.smt2": "(declare-const n Int)\n(assert (= (div 6 n) -1))\n",
  "empty.kind2":
    '(define-pred p ((n Int)) (init false) (trans true))\n(check-prop (("low" (< n 9))))\n',
  "family.smttc": `(set-info :exact-scope "(Person 4) (Pet 2)")
(declare-sort Person 0)
(declare-sort Pet 0)
(declare-const |<b>x</b>| Person)
(declare-fun boss (Person) Person)
(declare-fun owner (Pet) Person)
(declare-fun tall (Person) Bool)
(assert (= (boss |<b>x</b>|) |<b>x</b>|))
(assert (forall ((p Person))
  (and (closure boss p |<b>x</b>|)
       (= (tall p) (= (boss p) |<b>x</b>|)))))
`,
  "large.smttc":
    '(set-info :exact-scope "(A 80)")\n(declare-sort A 0)\n(declare-fun f (A) A)\n(assert (= (f _@1A) _@2A))\n',
  // Factoring a product of two large primes.
  "slow.smt2": `(declare-const a (_ BitVec 96))
(declare-const b (_ BitVec 96))
(assert (= (bvmul ((_ zero_extend 96) a) ((_ zero_extend 96) b))
  (_ bv${(2n ** 89n - 1n) * (2n ** 61n - 1n)} 192)))
(check-sat)
`,
};

const editor = new Editor();
before(() => editor.start(FILES));
after(() => editor.stop());

function scenario(name, run) {
  test(name, () =>
    run(editor).catch(async (error) => {
      await editor.page.screenshot({ path: `screenshots/failed ${name}.png` });
      const shown = editor.page.locator(".tab, .statusbar-item, .notification-list-item");
      console.error("The window shows:", await shown.allInnerTexts());
      throw error;
    }),
  );
}

const tab = (name) => editor.panel.getByRole("tab", { name });

scenario("a squiggle appears, and a quick fix clears it", async ({ page }) => {
  await editor.open("edit.smt2");
  await editor.goTo(4, 1);
  await page.keyboard.type("(assert rian)");
  await editor.see(".squiggly-error");
  await editor.goTo(4, 10);
  await page.keyboard.press("Control+.");
  await editor.see(".action-widget .focused", "Change to");
  await page.keyboard.press("Enter");
  await editor.see(".view-line", /\(assert\srain\)/);
  await page.locator(".squiggly-error").waitFor({ state: "detached" });
});

scenario("hover, goto and rename", async ({ page }) => {
  await editor.goTo(3, 15);
  await editor.command("Show or Focus Hover");
  await editor.see(".monaco-hover", "Is it raining?");
  await page.keyboard.press("F12");
  await editor.see(".statusbar-item", "Ln 2, Col 16");
  await page.keyboard.press("F2");
  await page.locator("input.rename-input").fill("snow");
  await page.keyboard.press("Enter");
  await editor.see(".view-line", /\(not\ssnow\)/);
});

scenario("an smttc model is a graph that can be explored", async ({ page, panel }) => {
  await editor.open("routes.smttc");
  await editor.see(".codelens-decoration");
  await page.keyboard.press("Control+Alt+Enter");
  await panel.locator(".node", { hasText: "port" }).waitFor();
  await editor.see(".statusbar-item", "smtls: sat");
  assert.equal(await panel.locator(".node").count(), 4);
  assert.ok((await panel.locator(".edge").count()) >= 3);
  await editor.screenshots("graph");

  const picture = () => panel.locator(".graph").innerHTML();
  const firstDay = await picture();
  await panel.getByLabel("Argument 3 of road").selectOption("_@2Day");
  assert.notEqual(await picture(), firstDay);
  await panel.getByRole("checkbox", { name: "road" }).uncheck();
  assert.equal(await panel.locator(".edge").count(), 0);

  await panel.getByLabel("A term to evaluate").fill("(reflexive-closure road _@3Town port _@1Day)");
  await page.keyboard.press("Enter");
  assert.equal(await panel.locator(".answers .value").innerText(), "true");

  await tab("Graph").press("ArrowLeft");
  const first = await panel.locator("pre").innerText();
  await panel.getByRole("button", { name: "Next model" }).click();
  await panel.getByRole("heading", { name: "model 2" }).waitFor();
  assert.notEqual(await panel.locator("pre").innerText(), first);
  await tab("Tables").click();
  await panel.getByRole("heading", { name: "road" }).waitFor();
  await editor.screenshots("tables");
  await tab("Graph").click();
});

scenario("a name that looks like markup stays text", async ({ page, panel }) => {
  await editor.open("family.smttc");
  await page.getByRole("button", { name: /^Solve This File/ }).click();
  await panel.locator(".node", { hasText: "<b>x</b>" }).waitFor();
  await editor.screenshots("functions");
  await tab("Tables").click();
  await panel.getByRole("cell", { name: "<b>x</b>" }).waitFor();
  assert.equal(await panel.locator("b").count(), 0);
});

scenario("a large model opens as tables", async ({ panel }) => {
  await editor.open("large.smttc");
  await editor.command("SMT: Solve This File");
  await panel.getByRole("cell", { name: "_@79A _@80A" }).waitFor();
  await tab("Graph").click();
  await panel.getByText("more than 60 elements").waitFor();
});

scenario("a kind2 counterexample is a table and waveforms", async ({ panel }) => {
  await editor.open("thermostat.kind2");
  await editor.command("SMT: Solve This File");
  await panel.getByRole("heading", { name: "invalid never above 22" }).waitFor();
  const degrees = panel.getByRole("row", { name: "degrees" });
  assert.equal(await degrees.getByRole("cell").first().innerText(), "20");
  assert.equal(await degrees.locator("mark").last().innerText(), "23");
  await editor.screenshots("steps");
  await tab("Waveforms").click();
  assert.equal(await panel.locator(".wave").count(), 2);
  await editor.screenshots("waveforms");
});

scenario("a core jumps to its assertions, and goes stale", async ({ page, panel }) => {
  await editor.open("core.smt2");
  await page.locator(".codelens-decoration a", { hasText: "Solve" }).click();
  await panel.getByRole("button", { name: "line 5" }).click();
  await editor.see(".statusbar-item", "(22 selected)");
  assert.equal(await panel.locator(".core li").count(), 2);
  await editor.screenshots("core");
  await page.keyboard.press("Delete");
  await panel.getByRole("button", { name: "Solve again" }).click();
  await panel.locator("h2 .badge.sat").waitFor();
});

scenario("stop ends a long solve", async ({ page }) => {
  await editor.open("slow.smt2");
  await editor.command("SMT: Solve This File");
  await editor.see(".statusbar-item", "smtls: solving");
  await page.getByRole("button", { name: "Stop Solving", exact: true }).click();
  await editor.see(".tab", "Result: slow.smt2");
  await page
    .locator(".statusbar-item", { hasText: "smtls: solving" })
    .waitFor({ state: "detached" });
});

scenario("a verdict that may mislead has its warning", async ({ panel }) => {
  await editor.open("empty.kind2");
  await editor.command("SMT: Solve This File");
  await panel.locator(".banner", { hasText: /Warning: .*init/ }).waitFor();
});

scenario("divisors are proved, and a changed setting applies", async () => {
  await editor.open("divide.smt2");
  await editor.command("SMT: Prove Restrictions and Divisors");
  await editor.see(".notification-toast", "1 refuted");
  await editor.configure({ "smtls.strict": true });
  await editor.open("divide.smt2");
  await editor.see(".squiggly-error");
});

scenario("a missing server says what to do, and comes back", async ({ page }) => {
  await editor.configure({ "smtls.server.path": "/nowhere/smtls" });
  await editor.see(".notification-toast", "smtls.server.path names no program");
  await editor.see(".statusbar-item", "smtls: stopped");
  await editor.configure({});
  await page
    .locator(".statusbar-item", { hasText: "smtls: stopped" })
    .waitFor({ state: "detached" });
  await editor.command("SMT: Restart the Server");
  await editor.open("core.smt2");
  await editor.command("SMT: Solve This File");
  await editor.see(".tab", "Result: core.smt2");
});
