// Package bundle writes what --out keeps: tables, plots, JSON, events and one
// page.
//
// # Files
//
//	index.html, *.svg        a page with all tables and plots, and each plot alone
//	scenario.yaml            the scenario and its command: a run's with every choice written out, a sweep's
//	                         at its first point. Payload files are named with their digest, not copied.
//	events.jsonl             see Events
//	report.json              a run's report, which package report defines
//	phases.csv, blocks.csv   a row for each phase, and for each block
//	verdicts.csv             see Verdicts
//	times.csv, traffic.csv   the report's times and bytes
//	overhead.csv             upload and duplicates
//	cohorts.csv              the figures by region and class
//	sweep.json               a sweep's result
//	points.csv, runs.csv     a row for each point or run, and phase
//	points-light.csv         nodes fooled, false alarms, and the time until 99% have their samples
//	points-cost.csv          a light node's samples and bytes
//	points-stake.csv         the figures by stake; likewise points-overhead.csv and points-cohorts.csv
//	limits.csv               a bisection's limits, with the seeds' spread; limits-seeds.csv has each seed's
//	comparison.json, .csv    the figures of compare; with --frontier, frontier.json and frontier.csv; with
//	                         --paper, results.json and table.csv
//
// Columns are named after the report's fields, so detection.rate is detection_rate, and
// stake.time_to_samples.p99_ms is stake_p99_ms. The column spared marks the honest blocks of a phase with a
// share. A varied key's values are fractions, bytes, seconds or bytes per second. Text that a spreadsheet would
// run as a formula gets a leading apostrophe. New columns go just before the last one, partial.
//
// # Verdicts
//
// verdicts.csv has a row for each verdict that the report counts. Rows come block by block, first the full
// nodes and then the light nodes. In a side chain each block starts with a row for the ledger, full nodes have
// rows only for blocks that it recorded, and oracle nodes have none. Only run --out writes the file, and not on
// model.
//
//	node, role           such as light-7 and light
//	class, region        as in cohorts.csv, or empty if the report has none
//	slot, phase, spared  the block, as in blocks.csv
//	verdict, reason      the node's final verdict, or undecided, and its reason if it has one
//	header_ms and so on  the report's times for this node, to a microsecond; empty if the moment never came,
//	                     is not timed for this role, or the block is unchecked
//	accepted_for_ms      how long an acceptance stood before a proof overturned it
//	bytes                a light node's sample replies; empty if sampling never ended
//	fooled, false_alarm  whether the verdict is among the report's counts of that name; likewise late
//	joined_later         the node joined after the block, so its verdict counts but it has no times
//	time_to_samples_ms   the node's time in the figures by stake, or empty for never
//	stake                its weight in those
//	honest_keepers       among Sybils, its fewest links to honest keepers of a claimed group that it keeps
//
// pandas takes a region named NA for a missing value, unless it gets keep_default_na=False and na_values=[""].
// DuckDB guesses types from the first rows, in which a time may always be empty, unless it gets sample_size =
// -1.
//
// # Traces
//
// run --trace writes a row for each message that arrives whole, in the order of arrival. An interrupted run
// leaves a whole file, and a run that cannot write it stops.
//
//	sent_ms, received_ms  when the sender queued it, and when its last byte arrived, since the run began
//	from, to              nodes, named as in verdicts.csv, dishonest ones too
//	message               its type, as in the report's traffic; a request and its reply have the same
//	slot, group           its block and gossip group, or 0 and -1 if it has none or several
//	bytes                 its size, as traffic counts it
//	duplicate             whether it is a gossiped message that the receiver already had
//
// # Events
//
// events.jsonl has one JSON object a line, which starts with its type. A field that is zero or empty may be
// left out. In a sweep, each line of a run also has that run's number, as `run`.
//
//	start   comes first in a run, and has the `format`
//	event   what a node saw or concluded, never on model: `node`, `role`, `kind`, the time `at`, the
//	        block's `slot`, and the fields of its kind
//	truth   what the producer really did to a block; not in a sweep
//	block   a block's final figures, as those of a phase in the report, with `slot`, `phase`, `spared`,
//	        `attacks`, `fraud`, `hidden_symbols` and `refused_positions`
//	end     comes last in a run, and says whether it is `partial`
//	sweep   comes first in a sweep, with `format`, `shard` and the definition of the `sweep`
//	run     follows each run of a sweep, with its `report` and the `trials` from which runs are pooled
//
// An event is of one of these kinds:
//
//	header        the node saw the block's header
//	sampled       a light node's sampling ended: the `positions` that it drew, those still `missing`, and
//	              the `bytes` of the replies
//	kept          the wait for a node's groups ended: the `groups` that gossip brought, how long ago each
//	              came in `ages_nanoseconds`, and those that a full node `rebuilt` and published
//	dispersed     a side chain's producer has sent all shares, or given up: their `bytes`
//	verdict       the node's `verdict`, and where they apply its `reason`, the `missing` positions, the
//	              `layer` of a stall and the `sha256` of a decoded payload
//	peer-dropped  the node dropped a `peer` that misbehaved; this has no slot
//
// A light node's verdict is `accepted` or `rejected`, and a full node's `stalled`, `unchecked`, `decoded` or
// `fraud`. An oracle node's is `voted`, and the ledger's `refused`, `committed` or `revoked`. A node may give
// several verdicts on one block, as when a proof overturns an acceptance. On a chain or with retries,
// `revision` counts them from 0, and the highest stands. A node that restarts repeats its stored verdicts with
// their first times.
//
// The fields of a truth describe:
//
//   - The block: `slot`, `announced`, `phase`, `spared`, the first slot of its `branch`, `payload_sha256` in a
//     side chain, the commitments in `committed_to`, the time charged in `building_nanoseconds`, and any
//     further time before the announcement in `working_nanoseconds`.
//   - The attack: `attacks`, `fraud`, the miscoded `fault`, the `hidden` symbols, the positions `refused` to
//     light nodes, the symbols refused to full nodes in `refused_full`, the peer ids of `rogues`, and the
//     number and groups of Sybils in `sybil_claims`.
//   - Who gets more: `disclosing`, to so many `disclosed` nodes, which may be `unlinkable`; whether the
//     producer `relents`, and `freed_nanoseconds` until light nodes get everything.
//   - The network: whether light nodes are `unlinked` from full nodes, whether samples are `relayed`, the
//     number of `accomplices`, and whether the block is `recoverable` only from samples.
//   - The prediction: `forecast` (accept, reject or draw) or the reason in `no_forecast`, and whether it
//     `varies` with the seed.
//   - Timing: whether faults or tight links leave it `disturbed`, whether all messages should be `punctual`,
//     and the `overtime_nanoseconds` in which verdicts may still change.
package bundle
