import {html, name, row, scroller, show, table} from '../dom.js';
import {count, fullVerdicts, interval, percent, verdicts} from '../format.js';

const headings = ['Phase', 'Blocks', 'Detected', 'Predicted', '95% interval', 'Fooled', 'False alarms', 'Undecided'];

function cells(label, {blocks, light, detection}) {
  if (!verdicts(light)) return [label, count(blocks), ...headings.slice(2).map(() => '–')];
  return [
    label, count(blocks), html('b', {}, percent(detection.rate)),
    detection.predicted === null ? '–' : percent(detection.predicted), interval(detection),
    count(light.fooled), count(light.false_alarms), count(light.undecided),
  ];
}

function mount({body}, page) {
  const box = scroller('Phases');
  body.append(box);
  const line = (phase, figures) => {
    const element = row(cells(figures === phase ? name(phase.name) : '↳ honest share', figures), figures === page.figures ? 'current' : undefined);
    element.title = `${phase.name}. Full nodes: ${fullVerdicts(figures.full) || 'no verdicts yet'}`;
    return element;
  };
  let shown;
  return ({report}) => {
    show(box, table(headings, report.phases.map(phase => [line(phase, phase), phase.honest && line(phase, phase.honest)])));
    const current = box.querySelector('.current');
    if (current && shown !== page.block.phase) box.scrollTop = current.offsetTop - box.clientHeight / 2;
    shown = current && page.block.phase;
  };
}

export default {id: 'phases', title: 'Phases', place: 'left', mount};
