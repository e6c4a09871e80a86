import {empty, html, legend, show, svg, widthOf} from '../dom.js';
import {fullVerdicts, ledgerVerdict, list, tally, verdicts} from '../format.js';
import {shape, swatch} from '../shapes.js';
import {chooseAt, stretches, strip} from '../strip.js';

const truthRow = 12, barTop = 24, barHeight = 52, fullRow = 88, height = 116;

function truthOf(block) {
  if (block.fraud) return 'fraud';
  return block.withholds ? 'hidden' : block.attacks ? 'other' : 'honest';
}

/** The verdict of most full nodes. */
const fullOf = ({full}) => ['fraud', 'stalled', 'unchecked', 'decoded', 'undecided'].reduce((most, next) => full[next] > full[most] ? next : most, 'undecided');

/** Until a block settles, nobody can say who was fooled. */
function shares({light, settled}) {
  const fooled = settled ? light.fooled : 0, alarms = settled ? light.false_alarms : 0;
  return {rejected: light.rejected - alarms, 'false-alarm': alarms, fooled, accepted: light.accepted - fooled, undecided: light.undecided};
}

function lightBars(block, x, pitch) {
  const gap = Math.max(1, pitch / 12);
  let top = barTop + barHeight;
  return Object.entries(shares(block)).filter(([, nodes]) => nodes > 0).map(([verdict, nodes]) => {
    const tall = barHeight * nodes / verdicts(block.light);
    top -= tall;
    return svg('rect', {class: verdict, x: x + gap, y: top, width: pitch - 2 * gap, height: tall});
  });
}

function ledgerMark(block, x, pitch) {
  const size = Math.min(pitch - 3, 22), state = block.settled && block.oracle.fooled ? 'fooled' : ledgerVerdict(block);
  return shape(state, x + (pitch - size) / 2, barTop + (barHeight - size) / 2, size);
}

function column(block, axis, chosen) {
  const x = axis.x(block), size = Math.min(axis.pitch - 3, 11), middle = x + (axis.pitch - size) / 2, full = fullVerdicts(block.full);
  const judged = block.oracle ? `Ledger: ${ledgerVerdict(block)}` : `Light nodes: ${tally(shares(block)) || 'none'}`;
  const label = `Block ${block.slot}, ${block.phase}: ${list(block.attacks ?? ['honest'])}. ${judged}. Full nodes: ${full || 'none'}.`;
  return svg('g', {id: `slot-${block.slot}`, role: 'option', 'aria-selected': block === chosen}, svg('title', {}, label),
    svg('rect', {x, width: axis.pitch, height, fill: 'transparent'}),
    shape(truthOf(block), middle, truthRow - size / 2, size),
    svg('g', {class: block.settled ? undefined : 'pending'}, (block.oracle ? ledgerMark : lightBars)(block, x, axis.pitch)),
    full !== '' && shape(fullOf(block), middle, fullRow - size / 2, size));
}

function picture(axis, chosen, width) {
  const every = [1, 2, 5, 10, 20, 50].find(step => step * axis.pitch > 14 + 8 * String(axis.shown.at(-1).slot).length);
  const centre = block => axis.x(block) + axis.pitch / 2;
  const label = (text, y) => svg('text', {x: axis.left - 7, y, 'text-anchor': 'end'}, text);
  return svg('svg', {width, height, role: 'presentation'},
    svg('g', {'aria-hidden': true},
      label('Truth', truthRow + 4), label(chosen.oracle ? 'Ledger' : 'Light', barTop + barHeight / 2 + 4), label('Full', fullRow + 4), label('Slot', height - 3),
      axis.shown.filter(block => block.slot % every === 0 && centre(block) < width - 4 * String(block.slot).length)
        .map(block => svg('text', {x: centre(block), y: height - 3, 'text-anchor': 'middle'}, String(block.slot))),
      stretches(axis.shown).map(([first]) => svg('line', {class: 'boundary', x1: axis.x(first), x2: axis.x(first), y1: 0, y2: fullRow + 12}))),
    axis.shown.map(block => column(block, axis, chosen)),
    svg('rect', {class: 'frame', x: axis.x(chosen), y: 2, width: axis.pitch, height: fullRow + 8, rx: 3}));
}

const key = (caption, labels) => legend(Object.entries(labels).map(([state, label]) => [swatch(state), label]), caption);

function mount({tools, body}, page) {
  let axis;
  const plot = html('div', {
    class: 'strip', tabindex: 0, role: 'listbox', 'aria-label': 'Blocks', 'aria-orientation': 'horizontal',
    click: event => chooseAt(event, axis, page),
    keydown(event) {
      const {blocks} = page.state, index = blocks.indexOf(page.block);
      const by = {ArrowLeft: -1, ArrowRight: 1, Home: -index, End: blocks.length - 1 - index}[event.key];
      if (by === undefined) return;
      event.preventDefault();
      page.step(by);
    },
  });
  tools.append(html('span', {class: 'faint small'}, 'Choose one to look inside'));
  const keys = html('div', {class: 'keys'});
  body.append(plot, keys);
  return ({blocks, report}) => {
    show(keys,
      key('Truth', {honest: 'honest', hidden: 'withheld', fraud: 'fraudulent', other: 'other attack'}),
      report.oracle ?
        key('Ledger', {committed: 'committed', refused: 'refused', revoked: 'revoked', fooled: 'committed, but fooled', undecided: 'undecided'}) :
        key('Light nodes', {rejected: 'rejected', accepted: 'accepted', fooled: 'fooled', 'false-alarm': 'false alarm', undecided: 'undecided'}),
      key('Full nodes', {decoded: 'decoded', unchecked: 'unchecked', stalled: 'stalled', fraud: 'found fraud'}));
    axis = page.block && strip(blocks, page.block, widthOf(body));
    show(plot, axis ? picture(axis, page.block, widthOf(body)) : empty('Waiting for the first block.'));
    if (axis) plot.setAttribute('aria-activedescendant', `slot-${page.block.slot}`);
  };
}

export default {id: 'timeline', title: 'Blocks', place: 'left', mount};
