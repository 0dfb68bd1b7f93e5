import type { Assignments } from './assignment.js';

export const splitFaults: Assignments = {
  'meter-slow': ['split.rate.*', 'split.load.*'],
  'meter-half-rate': ['split.paper.iperf-tcp'],
  'second-meter-ignored': ['split.restore.best-effort', 'split.frames.once'],
  'next-table-stale-dscp': ['split.form.tables'],
  'remark-clears-ecn': ['split.restore.af22'],
  'remark-skips-ipv6': ['split.restore.ef-ipv6'],
  'remarked-frames-doubled': ['split.frames.once', 'split.frames.reordering'],
  'remarked-frames-misrouted': ['split.path.own'],
  'remarked-frames-lost': { cases: ['split.frames.once'], topology: 'split' },
  'dscp-never-reset': { cases: ['split.restore.best-effort'], topology: 'loops' },
};
