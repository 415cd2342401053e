// A tab list that remembers its choice from one result to the next.

import { type Child, button, fill, html } from "./dom";

const chosen = new Map<string, string>();

export function tabs(pages: Record<string, () => Child>, first?: string): Child {
  const names = Object.keys(pages);
  const key = `${names.join()} ${first}`;
  const page = html("div", { role: "tabpanel" });
  const select = (name: string): void => {
    chosen.set(key, name);
    buttons.forEach((tab, index) => {
      tab.ariaSelected = String(names[index] === name);
      tab.tabIndex = names[index] === name ? 0 : -1;
    });
    page.ariaLabel = name;
    fill(page, pages[name]?.());
  };
  const buttons = names.map((name, index) => {
    const tab = button({ role: "tab", id: `tab-${index}` }, name, () => select(name));
    tab.onkeydown = ({ key }): void => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      const other = step && buttons.at((index + step) % names.length);
      if (!other) return;
      other.focus();
      other.click();
    };
    return tab;
  });
  select(chosen.get(key) ?? first ?? names[0] ?? "");
  return [html("div", { role: "tablist" }, buttons), page];
}
