// A chart of shares against time, with a deadline.
import {svg} from './dom.js';
import {duration} from './format.js';
import {mark} from './shapes.js';

const height = 236, left = 44, right = 10, top = 20, bottom = height - 22;

// How many times the last step the axis may span, before the curves crowd at its start.
const widest = 10;

const y = share => bottom - share * (bottom - top);

// Each pen has a dash of its own, so that none is told by colour alone.
const pen = number => `curve pen-${number}`;

export const penMark = number => mark('path', {class: pen(number), d: 'M0 6h22'});

/** The last time on the axis. A deadline far beyond the last node is left off. */
function endOf(curves, deadline) {
  const last = Math.max(0, ...curves.map(({steps}) => steps.at(-1)?.[0] ?? 0));
  return last > 0 && deadline > widest * last ? 1.25 * last : 1.04 * Math.max(last, deadline);
}

function ticks(end, width) {
  const least = end / Math.max(2, Math.floor(width / 90)), decade = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map(factor => factor * decade).find(size => size >= least);
  return Array.from({length: Math.floor(end / step) + 1}, (_, i) => i * step);
}

const tickLabel = (ms, end) => end < 1000 ? `${Number(ms.toPrecision(3))} ms` : `${Number((ms / 1000).toPrecision(3))} s`;

/** Each curve has steps, which are pairs of a time and a share, and the number of its pen. */
export function curveChart(curves, deadline, width, label) {
  const end = endOf(curves, deadline), x = ms => Number((left + (width - left - right) * ms / end).toFixed(1));
  const outline = steps => `M${left} ${bottom}${steps.map(([ms, share]) => `H${x(ms)}V${y(share).toFixed(1)}`).join('')}H${x(end)}`;
  const within = deadline <= end, at = x(Math.min(deadline, end));
  return svg('svg', {width, height, role: 'img', 'aria-label': label},
    [0, 0.25, 0.5, 0.75, 1].map(share => [
      svg('line', {class: 'rule', x1: left, x2: x(end), y1: y(share), y2: y(share)}),
      svg('text', {x: left - 7, y: y(share) + 4, 'text-anchor': 'end'}, `${100 * share}%`),
    ]),
    ticks(end, width).map(ms => [
      svg('line', {class: 'rule', x1: x(ms), x2: x(ms), y1: top, y2: bottom + 4}),
      svg('text', {x: x(ms), y: height - 4, 'text-anchor': x(ms) > width - 24 ? 'end' : 'middle'}, tickLabel(ms, end)),
    ]),
    within && svg('line', {class: 'deadline', x1: at, x2: at, y1: top - 4, y2: bottom}),
    svg('text', {class: 'strong', x: at, y: top - 8, 'text-anchor': at > width / 2 ? 'end' : 'start'}, `deadline ${duration(deadline)}${within ? '' : ' →'}`),
    curves.map(curve => svg('path', {class: pen(curve.pen), d: outline(curve.steps)})));
}
