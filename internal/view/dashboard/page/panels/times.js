import {empty, html, name, row, scroller, show, table} from '../dom.js';
import {duration, groupName, plural} from '../format.js';
import {bar} from '../shapes.js';

const sampled = ({timing, compute, tolerate}) => `From ${compute?.build_seconds ? 'the start of building the block' : 'the block’s announcement'}. ` +
  `A light node rejects when it lacks ${tolerate ? `more than ${plural(tolerate, 'sample')}` : 'a sample'} after ${timing.sample_timeout_seconds} s, ` +
  `and accepts when no proof has come after ${timing.fraud_window_seconds} s, so an acceptance’s time is just that fraud window.`;

const sideChain = ({timing, compute}) => `From ${compute?.build_seconds ? 'the start of building the block' : 'the block’s signing'}. ` +
  `The ledger refuses a block that has no quorum after ${timing.sample_timeout_seconds} s.`;

function mount({tools, body}, page) {
  const box = scroller('Times'), note = html('p', {class: 'note'});
  body.append(box, note);
  return ({report, moments}) => {
    const times = page.figures?.times ?? {}, reached = moments.filter(moment => times[moment.name]);
    const longest = Math.max(1, ...reached.map(moment => times[moment.name].p99_ms));
    const nothing = page.figures?.blocks ? 'Nothing was timed in this phase.' : 'No block of this phase has settled yet.';
    show(tools, page.block && html('span', {class: 'faint small'}, name(groupName(page.block.phase, page.block.spared))));
    show(box, !reached.length ? empty(nothing) : table(['', '', 'Median', '99%', 'Longest'], reached.map(moment => {
      const {p50_ms: median, p99_ms: tail, max_ms: most} = times[moment.name];
      return row([moment.heading, bar(median / longest, tail / longest), duration(median), duration(tail), duration(most)],
        ['verdict', 'commit'].includes(moment.name) ? 'current' : undefined);
    }), 'bars'));
    show(note, (report.oracle ? sideChain : sampled)(report));
  };
}

export default {id: 'times', title: 'Time to verdict', place: 'right', mount};
