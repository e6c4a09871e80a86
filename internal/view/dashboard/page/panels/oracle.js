import {empty, html, legend, name, show, svg, widthOf} from '../dom.js';
import {phaseFlags} from '../flags.js';
import {bytes, count, groupName, percent, plural, toCommit} from '../format.js';
import {mark, swatch} from '../shapes.js';
import {chooseAt, scale, strip} from '../strip.js';

const height = 210, top = 42, bottom = height - 8;

/** Round sizes from 0 to at least most. */
function ticks(most) {
  const unit = 10 ** Math.floor(Math.log10(most / 4));
  const step = unit * [1, 2, 5, 10].find(factor => 4 * factor * unit >= most);
  return Array.from({length: Math.ceil(most / step) + 1}, (_, i) => i * step);
}

function chart(axis, chosen, width, formula) {
  const sizes = ticks(Math.max(1000, formula ?? 0, ...axis.shown.map(block => block.oracle.dispersed_bytes)));
  const y = size => bottom - size / sizes.at(-1) * (bottom - top);
  const label = 'Bytes dispersed for each block. The table of phases has the figures.';
  return svg('svg', {width, height, role: 'img', 'aria-label': label},
    scale(axis, chosen, {width, height, top}, sizes.map(size => [y(size), bytes(size).replace(/^[\d.]+/, Number)])),
    phaseFlags(axis, width, height),
    axis.shown.map(block => svg('rect', {
      class: block.settled ? 'bar' : 'bar pending', x: axis.x(block) + axis.pitch / 5, width: axis.pitch * 3 / 5,
      y: y(block.oracle.dispersed_bytes), height: bottom - y(block.oracle.dispersed_bytes),
    })),
    formula && svg('line', {class: 'predicted', x1: axis.left, x2: width, y1: y(formula), y2: y(formula)}));
}

function summary({figures}, formula) {
  if (!figures?.oracle) return html('p', {}, 'No block of this phase has settled yet. A block counts once full nodes have had time to rebuild it.');
  const {oracle} = figures, tile = (label, value, kind) => html('li', {class: kind}, html('strong', {}, value), ' ', label);
  return [
    html('ul', {class: 'tiles'},
      ['committed', 'refused', 'revoked', 'retrievable'].map(field => tile(field, count(oracle[field]))),
      tile('fooled', count(oracle.fooled), oracle.fooled ? 'failed' : undefined),
      tile('to commit', toCommit(figures))),
    html('p', {}, 'A block’s dispersal takes ', html('b', {}, bytes(oracle.dispersed_bytes)),
      formula ? [`, ${percent(oracle.dispersed_bytes / formula)} of the `, html('b', {}, bytes(formula)), ' by the paper’s formula.'] :
        '. The paper has no formula for this scheme.',
      oracle.undecided > 0 && html('span', {class: 'failed'}, ` The ledger never judged ${plural(oracle.undecided, 'block')}.`)),
  ];
}

function mount({title, tools, body}, page) {
  let axis;
  const figures = html('div', {class: 'summary'}), plot = html('div', {class: 'strip', click: event => chooseAt(event, axis, page)});
  body.append(figures, plot);
  return ({blocks, report: {oracle: {formula_bytes: formula}}}) => {
    axis = page.block && strip(blocks, page.block, widthOf(body));
    show(title, 'Oracle ', axis && html('span', {class: 'faint small'}, 'in ', name(groupName(page.block.phase, page.block.spared))));
    show(tools, legend([[swatch('bar'), 'bytes dispersed'], formula && [mark('path', {class: 'predicted', d: 'M0 6h22'}), 'formula']].filter(Boolean)));
    show(figures, axis && summary(page, formula));
    show(plot, axis ? chart(axis, page.block, widthOf(body), formula) : empty('No block has been dispersed yet.'));
  };
}

export default {id: 'oracle', title: 'Oracle', place: 'left', when: ({report}) => Boolean(report.oracle), mount};
