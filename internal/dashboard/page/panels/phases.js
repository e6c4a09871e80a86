import {html, name, row, scroller, show, table} from '../dom.js';
import {bytes, count, fullVerdicts, interval, percent, toCommit, verdicts} from '../format.js';

const sampled = {
  headings: ['Detected', 'Predicted', '95% interval', 'Fooled', 'False alarms', 'Undecided'],
  cells: ({light, detection}) => verdicts(light) > 0 && [
    html('b', {}, percent(detection.rate)), detection.predicted === null ? '–' : percent(detection.predicted), interval(detection),
    count(light.fooled), count(light.false_alarms), count(light.undecided),
  ],
};

const sideChain = {
  headings: ['Committed', 'Refused', 'Revoked', 'Retrievable', 'Fooled', 'To commit', 'Dispersed'],
  cells: ({oracle, times}) => oracle && [
    ...[oracle.committed, oracle.refused, oracle.revoked, oracle.retrievable].map(count),
    html('span', {class: oracle.fooled ? 'failed' : undefined}, count(oracle.fooled)), toCommit({times}), bytes(oracle.dispersed_bytes),
  ],
};

function mount({body}, page) {
  const box = scroller('Phases');
  body.append(box);
  const line = ({headings, cells}, phase, figures) => {
    const label = figures === phase ? name(phase.name) : '↳ honest share';
    const element = row([label, count(figures.blocks), ...cells(figures) || headings.map(() => '–')], figures === page.figures ? 'current' : undefined);
    element.title = `${phase.name}. Full nodes: ${fullVerdicts(figures.full) || 'no verdicts yet'}`;
    return element;
  };
  let shown;
  return ({report}) => {
    const columns = report.oracle ? sideChain : sampled;
    show(box, table(['Phase', 'Blocks', ...columns.headings],
      report.phases.map(phase => [line(columns, phase, phase), phase.honest && line(columns, phase, phase.honest)])));
    const current = box.querySelector('.current');
    if (current && shown !== page.block.phase) box.scrollTop = current.offsetTop - box.clientHeight / 2;
    shown = current && page.block.phase;
  };
}

export default {id: 'phases', title: 'Phases', place: 'left', mount};
