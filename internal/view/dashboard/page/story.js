// Tells a newcomer what the producer did with a block, and what came of it.
import {bytes, count, duration, ledgerVerdict, list, plural, predicted, tally, verdicts} from './format.js';
import {inColumns} from './grid.js';

export function layerName(block, number) {
  if (block.layers.length > 1) return number === block.layers.length ? 'the base layer' : `layer ${number}`;
  return block.square ? 'the square' : 'the block';
}

const unit = block => inColumns(block) ? 'column' : 'symbol';

const total = (block, mark) => block.layers.reduce((sum, layer) => sum + layer.counts[mark], 0);

function hiding(block) {
  const parts = block.layers.flatMap((layer, i) =>
    layer.counts.hidden ? `${count(layer.counts.hidden)} of the ${count(layer.n)} ${unit(block)}s of ${layerName(block, i + 1)}` : []);
  if (!parts.length) return [];
  const refused = total(block, 'refused'), stalled = block.layers[block.stalled_on - 1];
  const fewest = stalled && !stalled.upper_bound && total(block, 'hidden') === stalled.threshold && block.missing.length === stalled.threshold;
  return [
    `It hid ${list(parts)}${block.refused_light ? '' : ' from full nodes'}${fewest ? ': just enough to stop a decoder' : ''}.`,
    refused > 0 && `To keep them hidden it also refused ${plural(refused, 'symbol')} whose proofs would reveal one.`,
    block.disclosing && 'Some light nodes got all that they asked for, to make them accept.',
  ];
}

function miscoding(block) {
  const {layer, position} = block.fault, {k, n} = block.layers[layer - 1];
  const what = position < k ? 'data symbol' : position < n ? 'parity symbol' : 'variable that is hashed but never sent';
  return `It committed to a wrong ${what} in ${layerName(block, layer)}. Every symbol still verifies against the root, so only a decoder can tell.`;
}

const frauds = {
  'incorrect-coding': miscoding,
  'invalid-transaction': () => 'It coded the block correctly, but put an invalid transfer in it. Only the whole block can show that.',
  equivocation: () => 'It signed two blocks for this slot, and showed each to half of the network.',
};

/** Where groups travel whole, the symbols that share a group with a withheld one are marked as spoiled too. */
function spoiling(block, supply) {
  if (supply !== 'groups' || !total(block, 'hidden')) return 'Its answers were junk, or came after the deadline.';
  if (block.attacks?.length > 1) return 'Other symbols went unpublished with their groups, or were junk or late.';
  return `A group is published whole or not at all, so ${plural(total(block, 'spoiled'), `more ${unit(block)}`)} went unpublished.`;
}

/** What the producer did. */
export function deed(block, {supply}) {
  if (block.branch < block.slot) return `It made a valid block and served every symbol, but built it on the branch of the attacked block ${block.branch}.`;
  const sentences = [
    frauds[block.fraud]?.(block),
    ...hiding(block),
    total(block, 'spoiled') > 0 && spoiling(block, supply),
  ].filter(Boolean);
  if (block.attacks?.length > 1 && sentences.length) sentences.push(`In all: ${list(block.attacks)}.`);
  if (sentences.length) return sentences.join(' ');
  return block.attacks ? `It made a valid block and hid nothing. The attack: ${list(block.attacks)}.` : 'It made a valid block and served every symbol.';
}

function stall(block) {
  const layer = block.layers[block.stalled_on - 1];
  if (!layer) return 'Full nodes stalled.';
  const lacking = plural(block.missing.length, unit(block));
  if (block.missing.length === layer.n) return `Full nodes got nothing of ${layerName(block, block.stalled_on)}, and stalled.`;
  if (block.square) return `Full nodes stalled ${lacking} short: no row or column with a gap has enough left to fill it.`;
  if (layer.k === layer.n) return `Full nodes stalled ${lacking} short: without a code, nothing can be rebuilt.`;
  // Such a code is decoded in one step, and not equation by equation.
  if (block.layers.length === 1 && !layer.upper_bound && layer.threshold === layer.n - layer.k + 1) {
    return `Full nodes stalled with ${plural(layer.n - block.missing.length, unit(block))}: it takes any ${count(layer.k)} to rebuild the block.`;
  }
  return `Full nodes stalled on ${layerName(block, block.stalled_on)}, ${lacking} short: no equation has just one unknown left to solve for.`;
}

function fullNodes(block) {
  const {decoded, unchecked, stalled, fraud} = block.full;
  if ([decoded, unchecked, stalled, fraud].filter(Boolean).length > 1) {
    return `Of the full nodes, ${tally({decoded, 'could not check it': unchecked, stalled, 'found the fraud': fraud})}.`;
  }
  if (block.full.orphaned) return 'Full nodes decoded it, but do not follow it: they have not accepted its parent.';
  if (unchecked) return 'Full nodes decoded it, but could not check its transfers: they cite a block that is not to be had.';
  if (fraud) return 'Full nodes got a proof of the fraud, and passed it on.';
  if (stalled) return stall(block);
  if (decoded && block.light.reasons.withheld && !block.light.false_alarms && !block.fraud) {
    return 'Full nodes got the whole block, but only after light nodes had given up.';
  }
  if (decoded && block.oracle) return 'Full nodes rebuilt it from oracle nodes alone.';
  if (decoded) return block.withholds ? 'Full nodes recovered the whole block all the same.' : 'Full nodes decoded it.';
  return block.settled && !block.oracle?.refused && 'No full node gave a verdict.';
}

function lightNodes({light, detection, settled, forecast}, {samples, strategy, tolerate}) {
  const all = verdicts(light), some = number => number === all && all > 1 ? `All ${count(all)}` : `${count(number)} of ${count(all)}`;
  if (!all) return 'No light node owes a verdict.';
  if (!settled) return `Verdicts are still coming: ${count(light.accepted + light.rejected)} of ${plural(all, 'light node')} have given one.`;
  const cause = light.reasons.withheld === light.rejected ? `missed ${tolerate ? `more than ${count(tolerate)}` : 'at least one'} of their ${strategy ? 'samples' : plural(samples, 'random sample')} and rejected the block` :
    light.reasons.ancestor === light.rejected ? 'rejected it, since they had not accepted its parent' :
    light.reasons.withheld || light.reasons.ancestor ? 'rejected it' : 'verified the proof and rejected it';
  const theory = forecast === 'draw' && detection.predicted !== null ? ` (theory: ${predicted(detection)})` : '';
  const accepted = light.fooled ? 'were fooled into accepting it' : 'accepted it';
  const clauses = [
    light.rejected ? `${some(light.rejected)} light nodes ${cause}${theory}` : `${some(light.accepted)} light nodes ${accepted}${theory}`,
    light.rejected > 0 && light.accepted > light.fooled && `${count(light.accepted)} accepted it`,
    light.rejected > 0 && light.fooled > 0 && `${count(light.fooled)} ${light.fooled === 1 ? 'was' : 'were'} fooled into accepting it`,
    light.accepted_late > 0 && `${count(light.accepted_late)} did so only after a retry`,
    light.false_alarms > 0 && `that makes ${plural(light.false_alarms, 'false alarm')}`,
    light.undecided > 0 && `${count(light.undecided)} gave no verdict in time`,
  ];
  return `${clauses.filter(Boolean).join('; ')}.`;
}

function ledger(block, {nodes, quorum}) {
  const votes = `the ${plural(quorum, 'valid vote')} that it needs from ${plural(nodes, 'oracle node')}`;
  const committed = `The ledger got ${votes}, and committed the block${block.commit ? ` after ${duration(block.commit.max_ms)}` : ''}.`;
  const verdict = {
    committed, revoked: committed,
    refused: `The ledger did not get ${votes}, and refused the block.`,
    undecided: block.settled ? 'The ledger never judged it.' : `The ledger is waiting for ${votes}.`,
  }[ledgerVerdict(block)];
  return block.oracle.dispersed_bytes ? `The shares came to ${bytes(block.oracle.dispersed_bytes)}. ${verdict}` : verdict;
}

function aftermath({oracle, settled, fraud}) {
  if (oracle.revoked) return 'The ledger then revoked the block.';
  return settled && oracle.fooled > 0 && `So the ledger was fooled: it holds a block that ${fraud ? 'is fraudulent' : 'no full node could retrieve'}.`;
}

const relaying = ({full}, supply) => supply === 'nothing' && full.stalled > 0 && 'On this route, a full node serves no samples of a block that it cannot decode.';

/** What the nodes made of it. */
export function outcome(block, {report, supply}) {
  const sentences = block.oracle ? [ledger(block, report.oracle), fullNodes(block), aftermath(block)] :
    [fullNodes(block), relaying(block, supply), lightNodes(block, report)];
  return sentences.filter(Boolean).join(' ');
}
