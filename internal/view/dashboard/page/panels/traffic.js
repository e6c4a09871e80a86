import {empty, html, row, scroller, show, table} from '../dom.js';
import {bytes, percent, plural, roleNames} from '../format.js';
import {bar} from '../shapes.js';

const both = load => load.sent_bytes + load.received_bytes;
const cells = (label, load, most) => [label, bar(both(load) / most), bytes(load.received_bytes), bytes(load.sent_bytes)];

const overheadOf = ({producer_upload: upload, duplicates, duplicate_bytes: size, duplicate_share: share}, more = '') => [
  upload !== null && ['The producer has uploaded ', html('b', {}, upload.toFixed(2)), ' times the payload. '],
  'Nodes have received ', html('b', {}, plural(duplicates, 'duplicate')), ': ', html('b', {}, bytes(size)), ', or ', html('b', {}, percent(share)), ` of all bytes received${more}.`,
];

function mount({tools, body}, page) {
  const box = scroller('Bytes per node'), messages = scroller('Bytes per node and message'), note = html('p', {class: 'note'});
  tools.append(html('span', {class: 'faint small'}, 'mean, since the start'));
  const overhead = html('p', {class: 'overhead'});
  body.append(box, overhead, note, html('details', {}, html('summary', {}, 'By message'), messages));
  return ({loads, report, more_overhead: more}) => {
    const most = Math.max(1, ...loads.map(both)), headings = ['', '', 'Received', 'Sent'];
    const download = page.figures?.light.download_bytes;
    show(box, loads.length ? table(headings, loads.map(load => row(cells(roleNames[load.role], load, most))), 'bars') : empty('No node has reported yet.'));
    show(overhead, report.overhead && overheadOf(report.overhead, more));
    show(note, download > 0 && ['In this phase a light node downloads ', html('b', {}, bytes(download)), ' of samples and their proofs per block.']);
    show(messages, table(headings, loads.map(load => [
      row([roleNames[load.role], '', '', ''], 'current'),
      load.messages.filter(both).map(part => row(cells(part.message, part, both(load)))),
    ]), 'bars'));
  };
}

export default {id: 'traffic', title: 'Bytes per node', place: 'bottom', mount};
