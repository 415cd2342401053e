// Lays out boxes and arrows, and draws them.

import dagre from "@dagrejs/dagre";
import { shorten, svg } from "./dom";

export interface Box {
  id: string;
  /** The first is the heading. */
  lines: string[];
  tooltip: string;
  colour: string;
}

export interface Arrow {
  from: string;
  to: string;
  text: string;
  colour: string;
}

interface Point {
  x: number;
  y: number;
}

type Frame = Point & { width: number; height: number };

// The text is 12px and monospaced.
const CHARACTER = 7.3;
const LINE = 16;
const LONGEST = 28;
const LOOP = 26;
const MARGIN = 12;

function widthOf(lines: string[]): number {
  return CHARACTER * Math.max(0, ...lines.map((line) => [...shorten(line, LONGEST)].length));
}

function text(line: string, { x, y }: Point, style: string): SVGElement {
  return svg("text", { x, y, class: style }, shorten(line, LONGEST));
}

/** Where the line from the frame's centre to `point` leaves it. */
function border(frame: Frame, point: Point): Point {
  const [dx, dy] = [point.x - frame.x, point.y - frame.y];
  const scale = Math.min(frame.width / 2 / Math.abs(dx), frame.height / 2 / Math.abs(dy), 1);
  return { x: frame.x + dx * scale, y: frame.y + dy * scale };
}

/** A curve from the first point to the last that bends towards those between. */
function curve(points: Point[], arrow: Arrow, label: SVGElement): SVGElement {
  const path = points.map((point, index) => {
    const next = points[index + 1];
    if (index === 0 || !next) return index === 0 ? `M${point.x},${point.y}` : "";
    const share = index === points.length - 2 ? 1 : 0.5;
    return `Q${point.x},${point.y} ${point.x + (next.x - point.x) * share},${point.y + (next.y - point.y) * share}`;
  });
  const [before = { x: 0, y: 0 }, tip = before] = points.slice(-2);
  const degrees = (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI;
  return svg(
    "g",
    { class: `edge ${arrow.colour}` },
    svg("path", { d: path.join(" ") }),
    svg("polygon", {
      points: "0,0 -9,4 -9,-4",
      transform: `translate(${tip.x},${tip.y}) rotate(${degrees})`,
    }),
    label,
  );
}

function loop(frame: Frame, arrow: Arrow, index: number, count: number): SVGElement {
  const [x, y] = [frame.x + frame.width / 2, frame.y + (index - (count - 1) / 2) * LINE * 1.3];
  const points = [
    { x, y: y - 5 },
    { x: x + LOOP, y: y - 12 },
    { x: x + LOOP, y: y + 12 },
    { x, y: y + 5 },
  ];
  return curve(points, arrow, text(arrow.text, { x: x + LOOP + 4, y }, "beside"));
}

function node(box: Box, { x, y, width, height }: Frame): SVGElement {
  const top = y - ((box.lines.length - 1) * LINE) / 2;
  return svg(
    "g",
    { class: `node ${box.colour}` },
    svg("title", {}, box.tooltip),
    svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 6 }),
    box.lines.map((line, index) =>
      text(line, { x, y: top + index * LINE }, index === 0 ? "heading" : ""),
    ),
  );
}

export function draw(boxes: Box[], arrows: Arrow[]): SVGElement {
  const graph = new dagre.graphlib.Graph({ multigraph: true });
  graph.setGraph({ nodesep: 28, edgesep: 18, ranksep: 44, marginx: MARGIN, marginy: MARGIN });
  const shapes = boxes.map((box) => {
    // dagre's own loops are misplaced, so a box reserves the room for them instead.
    const loops = arrows.filter(({ from, to }) => from === box.id && to === box.id);
    const room = loops.length > 0 ? LOOP + 6 + widthOf(loops.map((arrow) => arrow.text)) : 0;
    const width = widthOf(box.lines) + 24;
    const height = Math.max(box.lines.length, loops.length * 1.3) * LINE + 14;
    graph.setNode(box.id, { width: width + 2 * room, height });
    return { box, loops, width, height };
  });
  const links = arrows.filter(({ from, to }) => from !== to);
  links.forEach(({ from, to, text }, index) =>
    graph.setEdge(from, to, { width: widthOf([text]), height: LINE, labelpos: "c" }, String(index)),
  );
  dagre.layout(graph);

  const frames = new Map(
    shapes.map(({ box, width, height }) => [
      box.id,
      { ...(graph.node(box.id) as Point), width, height },
    ]),
  );
  const frame = (id: string): Frame => frames.get(id) as Frame;
  const edges = links.map((arrow, index) => {
    const placed = graph.edge(arrow.from, arrow.to, String(index)) as Point & { points: Point[] };
    const bends = placed.points.slice(1, -1);
    const [start, end] = [
      border(frame(arrow.from), bends[0] ?? placed),
      border(frame(arrow.to), bends.at(-1) ?? placed),
    ];
    return curve([start, ...bends, end], arrow, text(arrow.text, placed, ""));
  });
  const size = graph.graph() as { width: number; height: number };
  const [width, height] = boxes.length > 0 ? [size.width, size.height] : [0, 0];
  return svg(
    "svg",
    {
      class: "graph",
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      role: "img",
      "aria-label": "The model as a graph. The tables say the same.",
    },
    edges,
    shapes.map(({ box, loops }) => [
      loops.map((arrow, index) => loop(frame(box.id), arrow, index, loops.length)),
      node(box, frame(box.id)),
    ]),
  );
}
