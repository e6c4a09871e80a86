// A panel is one file and one entry here. It exports:
//   id, title
//   place: top, left, right or bottom
//   when(state): optional; false hides the panel
//   mount({title, tools, body}, page): fills those elements, and returns the function that gets each state
import attack from './attack.js';
import block from './block.js';
import branches from './branches.js';
import {classes, regions} from './cohorts.js';
import detection from './detection.js';
import groups from './groups.js';
import nodes from './nodes.js';
import oracle from './oracle.js';
import phases from './phases.js';
import spreading from './spreading.js';
import stake from './stake.js';
import sybils from './sybils.js';
import timeline from './timeline.js';
import times from './times.js';
import traffic from './traffic.js';

export default [attack, detection, oracle, timeline, branches, groups, sybils, phases, stake, block, times, spreading, regions, classes, traffic, nodes];
