// Builds elements. Strings always become text, never markup.

import type { FromView } from "../protocol";

declare function acquireVsCodeApi(): { postMessage(message: FromView): void };
export const host = acquireVsCodeApi();

type Attributes = Record<string, string | number | boolean | undefined>;
export type Child = Node | string | false | null | undefined | Child[];

export function fill<E extends Element>(element: E, ...children: Child[]): E {
  const add = (child: Child): void => {
    if (Array.isArray(child)) child.forEach(add);
    else if (child) element.append(child);
  };
  element.replaceChildren();
  add(children);
  return element;
}

function make<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, String(value));
  }
  return fill(element, children);
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return make(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return make(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(attributes: Attributes, label: Child, act: () => void): HTMLButtonElement {
  const element = html("button", { type: "button", ...attributes }, label);
  element.onclick = act;
  return element;
}

export function note(...text: Child[]): HTMLElement {
  return html("p", { class: "note" }, text);
}

/** A region that the keyboard can scroll. */
export function scrolling(label: string, ...content: Child[]): HTMLElement {
  return html("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": label }, content);
}

export function shorten(text: string, longest: number): string {
  const characters = [...text.replace(/\s+/g, " ")];
  return characters.length > longest
    ? `${characters.slice(0, longest - 1).join("")}…`
    : characters.join("");
}

/** The theme has six chart colours. */
export function colour(index: number): string {
  return `colour-${index % 6}`;
}
