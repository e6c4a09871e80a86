// The axis of blocks that the detection chart and the timeline share.
import {clamp} from './dom.js';

const left = 46, narrowest = 10, fewestColumns = 16;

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

/** Chooses the block under a click. */
export function chooseAt(event, axis, page) {
  const block = axis?.at(event.clientX - event.currentTarget.getBoundingClientRect().left);
  if (block) page.choose(block.slot);
}
