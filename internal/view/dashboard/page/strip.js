// The axis of blocks that the charts and the timeline share.
import {clamp, svg} from './dom.js';

const left = 54, narrowest = 10, fewestColumns = 16;

/** Lays out as many blocks as fit: the latest, or earlier ones if the chosen block is among those. */
export function strip(blocks, chosen, width) {
  const columns = clamp(blocks.length, fewestColumns, Math.floor((width - left) / narrowest));
  const back = Math.floor((blocks.length - 1 - Math.max(blocks.indexOf(chosen), 0)) / columns);
  const start = Math.max(0, blocks.length - (back + 1) * columns);
  const shown = blocks.slice(start, start + columns), pitch = (width - left - 1) / columns;
  return {
    left, pitch, shown,
    x: block => left + shown.indexOf(block) * pitch,
    at: x => shown[Math.floor((x - left) / pitch)],
  };
}

/** Splits blocks into stretches of one phase. */
export function stretches(blocks) {
  const all = [];
  for (const block of blocks) {
    if (all.at(-1)?.[0].phase === block.phase) all.at(-1).push(block);
    else all.push([block]);
  }
  return all;
}

/** The ground of a chart: the chosen block's column, and a rule for each [y, label]. */
export const scale = (axis, chosen, {width, height, top}, rules) => [
  svg('rect', {class: 'chosen', x: axis.x(chosen), y: top - 6, width: axis.pitch, height: height - top + 6}),
  rules.map(([y, label]) => [
    svg('line', {class: 'rule', x1: left, x2: width, y1: y, y2: y}),
    svg('text', {x: left - 7, y: y + 4, 'text-anchor': 'end'}, label),
  ]),
];

/** Chooses the block under a click. */
export function chooseAt(event, axis, page) {
  const block = axis?.at(event.clientX - event.currentTarget.getBoundingClientRect().left);
  if (block) page.choose(block.slot);
}
