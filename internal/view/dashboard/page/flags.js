// Names the phases above a chart, each on a flag at its first block.
import {svg} from './dom.js';
import {stretches} from './strip.js';

const upperRow = 13, lowerRow = 29, margin = 4;

const ruler = document.createElement('canvas').getContext('2d');

function shorten(text, width) {
  const fits = candidate => ruler.measureText(candidate).width <= width - 2 * margin;
  if (fits(text)) return text;
  const letters = [...text].slice(0, 200);
  while (letters.length && !fits(`${letters.join('')}…`)) letters.pop();
  return letters.length > 1 ? `${letters.join('').trimEnd()}…` : '';
}

/** A name that is too long for its phase goes to the upper row, where it may reach over the next one. */
export function phaseFlags(axis, width, height) {
  ruler.font = `600 11.5px ${getComputedStyle(document.body).fontFamily}`;
  const firsts = stretches(axis.shown).map(([first]) => first);
  const start = i => firsts[i] ? axis.x(firsts[i]) : width;
  let raised = false;
  return firsts.map(({phase}, i) => {
    const name = phase.replace(/^switched: /, '→ '), x = start(i);
    raised = !raised && shorten(name, start(i + 1) - x) !== name;
    const row = raised ? upperRow : lowerRow;
    return [
      svg('line', {class: 'boundary', x1: x, x2: x, y1: row - 11, y2: height}),
      svg('text', {class: 'strong', x: x + margin, y: row}, svg('title', {}, phase), shorten(name, start(i + (raised ? 2 : 1)) - x)),
    ];
  });
}
