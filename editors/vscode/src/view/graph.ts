// The graph tab: what to show, and the controls that choose it.

import type { Structure } from "../protocol";
import { type Child, colour, fill, html, note, scrolling, shorten } from "./dom";
import { type Arrow, draw } from "./drawing";
import { type Element, type Relation, constants, facts, relation } from "./relations";

// Beyond these, a drawing is slow to lay out and no help to read.
const MOST_ELEMENTS = 60;
const MOST_EDGES = 150;

// The user's choices last from one model to the next.
const toggled = new Map<string, boolean>();
const picked = new Map<string, string>();

export function isDrawable({ sorts }: Structure): boolean {
  const count = sorts.reduce((sum, { members }) => sum + members.length, 0);
  return count > 0 && count <= MOST_ELEMENTS;
}

/** `_@2Town` reads better as "Town 2". */
function title({ sort, name }: Element): string {
  const number = /^\|?_@(\d+)/.exec(name)?.[1];
  return number ? `${sort} ${number}` : name;
}

function choices({ table, fixed }: Relation): string[] {
  return fixed.map(({ position, values }) => {
    const earlier = picked.get(`${position} ${table.name}`);
    return values.find((value) => value === earlier) ?? values[0] ?? "";
  });
}

export function graph(structure: Structure): Child {
  if (!isDrawable(structure))
    return note(`This model has more than ${MOST_ELEMENTS} elements. See the tables.`);
  const { sorts, functions } = structure;
  const relations = functions.flatMap((table) => relation(structure, table) ?? []);
  const named = constants(structure);
  const isInPicture = (sort: string): boolean =>
    named.some(({ from }) => from.sort === sort) ||
    relations.some(
      ({ table, from, to }) =>
        table.parameters[from] === sort ||
        (to === "result" ? table.result : table.parameters[to ?? from]) === sort,
    );
  const isOnlyFixed = (sort: string): boolean =>
    !isInPicture(sort) &&
    relations.some(({ fixed }) => fixed.some((argument) => argument.sort === sort));
  const showsSort = (sort: string): boolean => toggled.get(`sort ${sort}`) ?? !isOnlyFixed(sort);
  const shows = ({ table }: Relation): boolean => toggled.get(`function ${table.name}`) ?? true;
  const edgeColour = (shown: Relation): string =>
    shown.to === undefined
      ? ""
      : colour(sorts.length + relations.filter(({ to }) => to !== undefined).indexOf(shown));

  const canvas = scrolling("Graph");
  const redraw = (): void => {
    const elements = sorts.flatMap(({ name: sort, members }, index) =>
      showsSort(sort) ? members.map((name) => ({ sort, name, index })) : [],
    );
    const boxes = elements.map((element, id) => ({
      id: String(id),
      lines: [title(element)],
      tooltip: element.name,
      colour: colour(element.index),
    }));
    const boxOf = (wanted: Element): (typeof boxes)[number] | undefined =>
      boxes[elements.findIndex(({ sort, name }) => sort === wanted.sort && name === wanted.name)];
    named.forEach(({ from, text }) => boxOf(from)?.lines.push(text));
    const arrows: Arrow[] = [];
    for (const shown of relations.filter(shows)) {
      for (const { from, to, text } of facts(structure, shown, choices(shown))) {
        const [start, end] = [boxOf(from), to && boxOf(to)];
        if (!to) start?.lines.push(text);
        else if (start && end)
          arrows.push({ from: start.id, to: end.id, text, colour: edgeColour(shown) });
      }
    }
    fill(
      canvas,
      arrows.length > MOST_EDGES
        ? note(
            `${arrows.length} edges are too many to draw. Hide some relations, or see the tables.`,
          )
        : draw(boxes, arrows),
    );
  };

  const toggle = (key: string, name: string, isOn: boolean, swatch: string): Child => {
    const box = html("input", { type: "checkbox", checked: isOn });
    box.onchange = (): void => {
      toggled.set(key, box.checked);
      redraw();
    };
    return html("label", {}, box, html("span", { class: swatch }), shorten(name, 40));
  };
  const selectors = (shown: Relation): Child =>
    shown.fixed.map(({ position, sort, values }, index) => {
      const options = values.map((name) =>
        html(
          "option",
          { value: name, selected: name === choices(shown)[index] },
          title({ sort, name }),
        ),
      );
      const select = html(
        "select",
        { "aria-label": `Argument ${position + 1} of ${shown.table.name}` },
        options,
      );
      select.onchange = (): void => {
        picked.set(`${position} ${shown.table.name}`, select.value);
        redraw();
      };
      return select;
    });

  redraw();
  const undrawn = functions.filter(
    (table) =>
      !relations.some((shown) => shown.table === table) &&
      !named.some(({ text }) => text === table.name),
  );
  return [
    html(
      "div",
      { class: "legend" },
      sorts.map(({ name }, index) =>
        toggle(`sort ${name}`, name, showsSort(name), `swatch ${colour(index)}`),
      ),
      relations.map((shown) =>
        html(
          "span",
          {},
          toggle(
            `function ${shown.table.name}`,
            shown.table.name,
            shows(shown),
            shown.to === undefined ? "" : `stroke ${edgeColour(shown)}`,
          ),
          selectors(shown),
        ),
      ),
    ),
    canvas,
    undrawn.length > 0 &&
      note(`Only in the tables: ${shorten(undrawn.map(({ name }) => name).join(", "), 200)}`),
  ];
}
