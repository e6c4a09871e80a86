import {empty, html, name, row, scroller, show, table} from '../dom.js';
import {duration, groupName} from '../format.js';
import {bar} from '../shapes.js';

const moments = {header: 'Header', samples: 'All samples', decode: 'Full decode', proof: 'Fraud proof', verdict: 'Verdict'};

function mount({tools, body}, page) {
  const box = scroller('Times'), note = html('p', {class: 'note'});
  body.append(box, note);
  return ({report: {timing}}) => {
    const times = page.figures?.times ?? {}, reached = Object.keys(moments).filter(moment => times[moment]);
    const longest = Math.max(1, ...reached.map(moment => times[moment].p99_ms));
    show(tools, page.block && html('span', {class: 'faint small'}, name(groupName(page.block.phase, page.block.spared))));
    show(box, !reached.length ? empty('No block of this phase has settled yet.') : table(['', '', 'Median', '99%', 'Longest'], reached.map(moment => {
      const {p50_ms: median, p99_ms: tail, max_ms: most} = times[moment];
      return row([moments[moment], bar(median / longest, tail / longest), duration(median), duration(tail), duration(most)],
        moment === 'verdict' ? 'current' : undefined);
    }), 'bars'));
    show(note, `From the block’s announcement. A light node rejects when a sample is missing after ${timing.sample_timeout_seconds} s, ` +
      `and accepts when no proof has come after ${timing.fraud_window_seconds} s.`);
  };
}

export default {id: 'times', title: 'Time to verdict', place: 'bottom', mount};
