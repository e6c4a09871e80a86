import {empty, html, legend, name, row, scroller, show, table} from '../dom.js';
import {bytes, count, roleNames} from '../format.js';
import {swatch} from '../shapes.js';

// A node that has moved no byte has not been heard from, as at the start.
const stateOf = node => node.up ? 'up' : node.sent_bytes + node.received_bytes > 0 ? 'down' : 'unseen';

function role(load, nodes) {
  const own = nodes.filter(node => node.role === load.role);
  const {unseen} = load, down = load.nodes - load.up - unseen, more = load.nodes - own.length;
  return html('div', {class: 'role', 'data-role': load.role},
    html('p', {}, html('b', {}, roleNames[load.role]), ` ${count(load.up)} of ${count(load.nodes)} up`,
      down > 0 && [', ', html('span', {class: 'failed'}, `${count(down)} down`)], unseen > 0 && `, ${count(unseen)} not seen yet`),
    html('div', {class: 'dots'},
      own.map(node => html('span', {title: `${node.name}: ${stateOf(node)}`}, swatch(stateOf(node)))),
      more > 0 && html('span', {class: 'faint small'}, `and ${count(more)} more`)));
}

function mount({tools, body}, page) {
  const roles = html('div'), box = scroller('Each node'), note = html('p', {class: 'note'});
  const each = html('details', {toggle: () => update(page.state)}, html('summary', {}, 'Each node'), box, note);
  body.append(roles, each);

  function update({loads, nodes, ended}) {
    show(tools, legend([[swatch('up'), 'up'], [swatch('down'), 'down']], ended && 'At the end:'));
    show(roles, loads.length ? loads.map(load => role(load, nodes)) : empty('No node has reported yet.'));
    show(box, each.open && table(['Node', 'State', 'Received', 'Sent'],
      nodes.map(node => row([name(node.name), stateOf(node), bytes(node.received_bytes), bytes(node.sent_bytes)]))));
    const all = loads.reduce((sum, load) => sum + load.nodes, 0);
    show(note, all > nodes.length && `These are ${count(nodes.length)} of ${count(all)}, chosen first from those that are down. The download nodes.csv has all.`);
  }
  return update;
}

export default {id: 'nodes', title: 'Nodes', place: 'bottom', mount};
