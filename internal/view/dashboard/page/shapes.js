// Each state has a shape of its own, so that none is told by colour alone.
import {svg} from './dom.js';

const square = (x, y, s, h = s) => `M${x} ${y}h${s}v${h}h${-s}z`;
const hollow = (x, y, s, h = s) => square(x + 0.7, y + 0.7, s - 1.4, h - 1.4);
const triangle = (x, y, s) => `M${x + s / 2} ${y - 0.5}l${s / 2 + 0.5} ${s + 0.5}h${-s - 1}z`;
const diamond = (x, y, s) => `M${x + s / 2} ${y - 1}l${s / 2 + 1} ${s / 2 + 1}L${x + s / 2} ${y + s + 1}L${x - 1} ${y + s / 2}z`;
const circle = (x, y, s) => `M${x} ${y + s / 2}a${s / 2} ${s / 2} 0 1 0 ${s} 0a${s / 2} ${s / 2} 0 1 0 ${-s} 0z`;
const capsule = (x, y, s, h) => `M${x} ${y + s / 2}a${s / 2} ${s / 2} 0 0 1 ${s} 0v${h - s}a${s / 2} ${s / 2} 0 0 1 ${-s} 0z`;
const cross = (x, y, s) => `M${x + 1} ${y + 1}l${s - 2} ${s - 2}m0 ${2 - s}l${2 - s} ${s - 2}`;
const dot = (x, y, s) => circle(x + s * 0.34, y + s * 0.34, s * 0.32);

const shapes = {
  refused: triangle, withheld: triangle, other: triangle, unchecked: triangle,
  committed: circle, revoked: diamond,
  spoiled: hollow, undecided: hollow, unseen: hollow,
  recovered: circle, honest: circle, decoded: circle, up: circle,
  miscoded: diamond, fraud: diamond,
  halo: (x, y, s) => circle(x - 7, y - 7, s + 14),
  sampled: dot, 'sampled inverse': dot,
  down: cross, lost: cross,
};

/** The outline of a state in the square of side size at x, y. */
export const outline = (state, x, y, size) => (shapes[state] ?? square)(x, y, size);

/** The same in a cell that may be taller than wide. Squares and circles stretch, and other shapes stand in its middle. */
export function tallOutline(state, x, y, size, height) {
  const draw = shapes[state] ?? square;
  if (draw === circle && height > size) return capsule(x, y, size, height);
  return draw === square || draw === hollow ? draw(x, y, size, height) : draw(x, y + (height - size) / 2, size);
}

export const shape = (state, x, y, size) => svg('path', {class: state, d: outline(state, x, y, size)});

/** A small picture of states, one on top of the other. */
export const swatch = (...states) =>
  svg('svg', {width: 13, height: 13, 'aria-hidden': true}, states.map(state => shape(state, 1, 1, 11)));

/** A small picture of a chart's line or point. */
export const mark = (tag, attributes) => svg('svg', {width: tag === 'circle' ? 8 : 22, height: 12, 'aria-hidden': true}, svg(tag, attributes));

/** A bar that fills a fraction of its cell, with a whisker up to another. */
export const bar = (fraction, reach) => svg('svg', {width: '100%', height: 10, 'aria-hidden': true},
  svg('rect', {class: 'bar', width: `${100 * fraction}%`, height: 10, rx: 1.5}),
  reach > fraction && [
    svg('line', {class: 'tail', x1: `${100 * fraction}%`, x2: `${99.5 * reach}%`, y1: 5, y2: 5}),
    svg('line', {class: 'tail', x1: `${99.5 * reach}%`, x2: `${99.5 * reach}%`, y1: 1, y2: 9}),
  ]);
