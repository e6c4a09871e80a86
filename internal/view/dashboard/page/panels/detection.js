import {empty, html, legend, name, show, svg, widthOf} from '../dom.js';
import {phaseFlags} from '../flags.js';
import {count, detected, foreseen, groupName, interval, onlyFalseAlarms, percent, plural, predicted, verdicts} from '../format.js';
import {mark} from '../shapes.js';
import {chooseAt, scale, stretches, strip} from '../strip.js';

const height = 272, top = 42, bottom = height - 8;
const y = rate => bottom - rate * (bottom - top);

/** The rate of one phase as its blocks come in. The line spans them from edge to edge, so that a single block shows too. */
function curve(blocks, axis) {
  if (!blocks.length) return [];
  const points = value => {
    const known = blocks.filter(block => value(block.running) !== null), at = (block, part) => `${axis.x(block) + part * axis.pitch},${y(value(block.running))}`;
    return known.length ? [at(known[0], 0.1), ...known.map(block => at(block, 0.5)), at(known.at(-1), 0.9)] : [];
  };
  return [
    svg('polygon', {class: 'interval', points: [...points(d => detected(d).high), ...points(d => detected(d).low).reverse()].join(' ')}),
    svg('polyline', {class: 'measured', points: points(d => detected(d).rate).join(' ')}),
    svg('polyline', {class: 'predicted', points: points(d => foreseen(d) ? d.predicted : null).join(' ')}),
    blocks.some(block => block.running.false_alarms) && svg('polyline', {class: 'alarms', points: points(d => d.false_alarms?.rate ?? 0).join(' ')}),
  ];
}

function stretch(blocks, axis) {
  const judged = blocks.filter(block => block.running && verdicts(block.light) > 0);
  return [
    curve(judged.filter(block => !block.spared), axis),
    curve(judged.filter(block => block.spared), axis),
    judged.map(block => svg('circle', {class: 'single', cx: axis.x(block) + axis.pitch / 2, cy: y(detected(block.detection).rate), r: 2.4})),
  ];
}

function chart(axis, chosen, width) {
  const label = 'Detection rate of each phase over its blocks. The table of phases has the figures.';
  return svg('svg', {width, height, role: 'img', 'aria-label': label},
    scale(axis, chosen, {width, height, top}, [0, 0.25, 0.5, 0.75, 1].map(rate => [y(rate), `${100 * rate}%`])),
    phaseFlags(axis, width, height),
    stretches(axis.shown).map(blocks => stretch(blocks, axis)));
}

function headline({block, figures}) {
  const phase = html('b', {}, name(groupName(block.phase, block.spared)));
  if (!figures || !verdicts(figures.light)) return html('p', {}, 'No block of ', phase, ' has settled yet. A block counts once its verdicts are in.');
  const {detection, light, blocks} = figures;
  const prediction = detection.predicted === null ? `no prediction: ${detection.no_prediction ?? 'no closed form applies'}` : `predicted ${predicted(detection)}${detection.false_alarms ? ', false alarms included' : ''}`;
  const [share, what] = onlyFalseAlarms(light) ? [detection.false_alarms, 'false alarms; there was nothing to detect'] : [detected(detection), 'rejections'];
  const besides = detection.false_alarms && !onlyFalseAlarms(light) ? ` with cause, and another ${percent(detection.false_alarms.rate)} are false alarms` : '';
  return [
    html('strong', {class: onlyFalseAlarms(light) ? 'alarming' : undefined}, percent(share.rate)),
    html('div', {},
      html('p', {}, 'of light nodes’ verdicts in ', phase, ` are ${what}${besides}`),
      html('p', {class: 'faint'}, `95% interval ${interval(share)}${detection.interval_by_block ? ', by block' : ''} · ${prediction} · ${count(verdicts(light))} verdicts on ${plural(blocks, 'block')}`)),
  ];
}

function omissions({shown}) {
  const lacking = shown.filter(block => block.running && verdicts(block.light) > 0 && !foreseen(block.running)).length;
  return lacking > 0 && `Left out: the prediction at ${plural(lacking, 'block')}, where none applies.`;
}

function mount({tools, body}, page) {
  let axis;
  const summary = html('div', {class: 'headline'}), plot = html('div', {class: 'strip', click: event => chooseAt(event, axis, page)});
  const note = html('p', {class: 'note'});
  body.append(summary, plot, note);
  tools.append(legend([
    [mark('path', {class: 'measured', d: 'M0 6h22'}), 'phase so far'],
    [mark('path', {class: 'interval', d: 'M0 0h22v12H0z'}), '95% interval'],
    [mark('path', {class: 'predicted', d: 'M0 6h22'}), 'predicted'],
    [mark('circle', {class: 'single', cx: 4, cy: 6, r: 2.6}), 'one block'],
    [mark('path', {class: 'alarms', d: 'M0 6h22'}), 'false alarms'],
  ]));
  return ({blocks}) => {
    axis = page.block && strip(blocks, page.block, widthOf(body));
    show(summary, axis && headline(page));
    show(plot, axis ? chart(axis, page.block, widthOf(body)) : empty('No block has settled yet. A block counts once its verdicts are in.'));
    show(note, axis && omissions(axis));
  };
}

export default {id: 'detection', title: 'Detection rate', place: 'left', when: ({report}) => !report.oracle, mount};
