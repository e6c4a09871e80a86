import {html, name, row, scroller, show, table} from '../dom.js';
import {count, fullVerdicts, groupName, interval, percent, verdicts} from '../format.js';

const headings = ['Phase', 'Blocks', 'Detected', '95% interval', 'Predicted', 'Fooled', 'False alarms', 'Undecided'];

function cells(label, {blocks, light, detection}) {
  if (!verdicts(light)) return [name(label), count(blocks), ...headings.slice(2).map(() => '–')];
  return [
    name(label), count(blocks), html('b', {}, percent(detection.rate)), interval(detection),
    detection.predicted === null ? '–' : percent(detection.predicted),
    count(light.fooled), count(light.false_alarms), count(light.undecided),
  ];
}

function mount({body}, page) {
  const box = scroller('Phases');
  body.append(box);
  const line = (phase, figures) => {
    const element = row(cells(groupName(phase.name, figures !== phase), figures), figures === page.figures ? 'current' : undefined);
    element.title = `Full nodes: ${fullVerdicts(figures.full) || 'no verdicts yet'}`;
    return element;
  };
  return ({report}) => show(box, table(headings, report.phases.map(phase => [line(phase, phase), phase.honest && line(phase, phase.honest)])));
}

export default {id: 'phases', title: 'Phases', place: 'left', mount};
