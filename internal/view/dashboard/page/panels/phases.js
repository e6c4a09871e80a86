import {html, name, row, scroller, show, table} from '../dom.js';
import {bytes, count, detected, foreseen, fullVerdicts, interval, onlyFalseAlarms, percent, predicted, toCommit, verdicts} from '../format.js';

// The server names the counts, so that a new one needs no change here.
const headingsOf = columns => columns.map(column => column.heading);
const cellsOf = (columns, figures, alarming) => columns.map(({path, bytes: isSize}) => {
  const value = path.reduce((part, key) => part[key], figures) ?? 0;
  return html('span', {class: value && path.at(-1) === alarming ? 'failed' : undefined}, isSize ? bytes(value) : count(value));
});

function detectionCells({detection, light}) {
  if (onlyFalseAlarms(light)) return ['–', '–', '–'];
  return [html('b', {}, percent(detected(detection).rate)), foreseen(detection) ? predicted(detection) : '–', interval(detected(detection))];
}

const sampled = columns => ({
  headings: ['Detected', 'Predicted', '95% interval', ...headingsOf(columns)],
  cells: figures => verdicts(figures.light) > 0 && [...detectionCells(figures), ...cellsOf(columns, figures)],
});

function sideChain(columns) {
  const counts = columns.filter(column => !column.bytes), sizes = columns.filter(column => column.bytes);
  return {
    headings: [...headingsOf(counts), 'To commit', ...headingsOf(sizes)],
    cells: figures => figures.oracle && [...cellsOf(counts, figures, 'fooled'), toCommit(figures), ...cellsOf(sizes, figures)],
  };
}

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
  return ({report, columns: counts}) => {
    const columns = (report.oracle ? sideChain : sampled)(counts);
    show(box, table(['Phase', 'Blocks', ...columns.headings],
      report.phases.map(phase => [line(columns, phase, phase), phase.honest && line(columns, phase, phase.honest)])));
    const current = box.querySelector('.current');
    if (current && shown !== page.block.phase) box.scrollTop = current.offsetTop - box.clientHeight / 2;
    shown = current && page.block.phase;
  };
}

export default {id: 'phases', title: 'Phases', place: 'left', mount};
