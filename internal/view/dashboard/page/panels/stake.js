import {html, name, row, scroller, show, table} from '../dom.js';
import {exactDuration, groupName, percent} from '../format.js';

const weighed = ({phases}) => phases
  .flatMap(phase => [{label: phase.name, figures: phase}, {label: groupName(phase.name, true), figures: phase.honest}])
  .filter(({figures}) => figures?.stake);

function cells({accepted, rejected, undecided, fooled, time_to_samples: times}) {
  const shares = [accepted, rejected, undecided, fooled].map(percent);
  if (!times) return [...shares, '–', '–', '–'];
  return [...shares, percent(times.within_deadline), ...[times.p50_ms, times.p99_ms].map(ms => ms === null ? 'never' : exactDuration(ms))];
}

function mount({body}, page) {
  const box = scroller('By stake');
  body.append(box, html('p', {class: 'note'}, 'A full node accepts by decoding. Times are to samples, from the slot’s start.'));
  return ({report}) => show(box, table(['Phase', 'Accepted', 'Rejected', 'Undecided', 'Fooled', 'Samples in time', 'Median', '99%'],
    weighed(report).map(({label, figures}) => row([name(label), ...cells(figures.stake)], figures === page.figures ? 'current' : undefined))));
}

export default {id: 'stake', title: 'By stake', place: 'left', when: ({report}) => weighed(report).some(({figures}) => figures.stake.uneven), mount};
