export const count = number => number.toLocaleString('en-US');

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;

/** Rounds as the terminal's report does: never to 0% or 100%, and an exact half to the even digit. */
export function percent(fraction) {
  const value = 100 * fraction, gap = Math.min(value, 100 - value);
  if (fraction > 0 && value < 1e-10) return '<0.0000000001%';
  if (fraction < 1 && value > 100 - 1e-10) return '>99.9999999999%';
  const withinAFifth = units => Math.abs(Math.round(units) - units) <= units / 5;
  let decimals = 1;
  while (gap > 0 && decimals < 10 && !withinAFifth(gap * 10 ** decimals)) decimals++;
  const exact = value.toFixed(100);
  return `${new Intl.NumberFormat('en-US', {minimumFractionDigits: decimals, maximumFractionDigits: decimals, roundingMode: 'halfEven'}).format(exact)}%`;
}

export const interval = ({low, high}) => `${percent(low).slice(0, -1)} to ${percent(high)}`;

/** The prediction, which stays short of 100% while a miss is possible. */
export const predicted = detection => percent(detection.miss > 0 ? Math.min(detection.predicted, 1 - Number.EPSILON) : detection.predicted);

/** The rate and interval of the rejections that are no false alarms. */
export const detected = detection => detection.detected ?? detection;

/** The prediction is of all rejections, so beside false alarms it is not that of the detected. */
export const foreseen = detection => detection.predicted !== null && !detection.false_alarms;

/** Nodes raised false alarms, and there was nothing to detect. */
export const onlyFalseAlarms = light => light.false_alarms > 0 && light.false_alarms === light.rejected && !light.fooled;

export function bytes(size) {
  const units = ['B', 'KB', 'MB', 'GB', 'TB'];
  let unit = 0;
  for (; size >= 999.5 && unit < units.length - 1; unit++) size /= 1000;
  return `${unit ? size.toPrecision(3) : Math.round(size)} ${units[unit]}`;
}

export const duration = ms => ms < 999.5 ? `${Number(ms.toPrecision(3))} ms` : `${(ms / 1000).toFixed(2)} s`;

/** With every millisecond, so that a time just beyond a deadline does not look like the deadline. */
export const exactDuration = ms => ms <= 999 ? `${Math.ceil(ms)} ms` : `${(Math.ceil(ms) / 1000).toFixed(3)} s`;

export const toCommit = ({times}) => times.commit ? duration(times.commit.p50_ms) : '–';

export const list = items => new Intl.ListFormat('en-GB').format(items);

export const roleNames = {producer: 'Producer', ledger: 'Ledger', full: 'Full nodes', oracle: 'Oracle nodes', light: 'Light nodes'};

/** Names the nonzero entries of {word: count}. */
export const tally = counts =>
  Object.entries(counts).filter(([, number]) => number > 0).map(([word, number]) => `${count(number)} ${word}`).join(', ');

export const fullVerdicts = ({decoded, unchecked, stalled, fraud, undecided}) => tally({decoded, unchecked, stalled, 'found fraud': fraud, undecided});

export const verdicts = light => light.accepted + light.rejected + light.undecided;

/** What the ledger made of one block. */
export const ledgerVerdict = ({oracle}) => ['committed', 'refused', 'revoked', 'undecided'].find(verdict => oracle[verdict]);

export const groupName = (phase, spared) => spared ? `${phase} (honest share)` : phase;
