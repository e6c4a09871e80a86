import {empty, html, name, row, scroller, show, table} from '../dom.js';
import {count, duration, fullVerdicts, groupName, percent, verdicts} from '../format.js';

const ofLight = read => ({light}) => verdicts(light) > 0 && count(read(light));
const timeTo = (moment, statistic) => ({times}) => times[moment] && duration(times[moment][statistic]);

// A column is left out while no row has a cell for it.
const columnsOf = counts => Object.entries({
  Verdicts: ofLight(verdicts),
  Detected: ({detected}) => detected !== null && percent(detected),
  ...Object.fromEntries(counts.filter(({path}) => path[0] === 'light').map(({heading, path}) => [heading, ofLight(light => light[path[1]] ?? 0)])),
  Undecided: ({light}) => light.undecided > 0 && count(light.undecided),
  'To samples': timeTo('samples', 'p50_ms'),
  '99%': timeTo('samples', 'p99_ms'),
  'To decode': timeTo('decode', 'p50_ms'),
  'Full nodes': ({full}) => fullVerdicts(full),
});

function panel(id, by) {
  function mount({tools, body}, page) {
    const box = scroller(`By ${by}`), note = html('p', {class: 'note'});
    body.append(box, note);
    return ({cohorts, columns}) => {
      const {phase, spared = false} = page.block ?? {};
      const rows = cohorts.filter(cohort => cohort.by === by && cohort.phase === phase && cohort.spared === spared);
      const shown = columnsOf(columns).filter(([, cell]) => rows.some(cell));
      show(tools, page.block && html('span', {class: 'faint small'}, name(groupName(phase, spared))));
      show(box, !rows.length ? empty('No block of this phase has settled yet.') :
        table(['', ...shown.map(([heading]) => heading)], rows.map(cohort => row([name(cohort.name), ...shown.map(([, cell]) => cell(cohort) || '–')]))));
      show(note, rows.some(({times}) => times.samples) && 'Times are medians, over the nodes that got that far. 99% is that percentile of the time to samples.');
    };
  }
  return {id, title: `By ${by}`, place: 'bottom', when: ({cohorts}) => cohorts.some(cohort => cohort.by === by), mount};
}

export const regions = panel('regions', 'region'), classes = panel('classes', 'class');
