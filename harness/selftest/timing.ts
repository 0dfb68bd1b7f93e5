// The timeout and punt suites. Cases of one group share their wait, so a long list costs no more.
import type { Assignments } from './assignment.js';

export const timingFaults: Assignments = {
  'timeout-early': [
    'timeout.hard.1s',
    'timeout.hard.2s',
    'timeout.hard.table-and-wire',
    'timeout.idle.unused',
    'timeout.idle.after-traffic',
    'timeout.both.idle-first',
    'timeout.removed.duration',
    'timeout.hard.thousand',
  ],
  'timeout-late': [
    'timeout.hard.1s',
    'timeout.idle.unused',
    'punt.*.timeout-2s',
    'punt.learnt.resumes',
    'punt.controller.*',
  ],
  'timeout-wraps': ['timeout.hard.long'],
  'idle-never-expires': [
    'timeout.idle.unused',
    'timeout.both.idle-first',
    'timeout.removed.reason-idle',
  ],
  'busy-flow-expires': ['timeout.idle.busy', 'timeout.idle.trickle'],
  'traffic-refreshes-hard': ['timeout.hard.1s', 'timeout.hard.5s', 'timeout.both.hard-first'],
  'zero-timeout-expires': ['timeout.zero.permanent'],
  'expired-flow-forwards': ['timeout.hard.table-and-wire'],
  'temporary-flows-slow': ['punt.storm.controller'],
  're-add-keeps-timers': ['timeout.*.re-add'],
  'modify-takes-timeouts': ['timeout.*.modify'],
  'removed-wrong-reason': ['timeout.removed.reason-*'],
  'removed-without-statistics': ['timeout.removed.duration', 'timeout.removed.counters'],
  'removed-unasked': ['timeout.removed.unasked'],
  'learn-ignored': [
    'punt.*.first-frame',
    'punt.*.held-back',
    'punt.*.timeout-default',
    'punt.arp.replies-corrected',
    'punt.storm.learn',
  ],
  'learn-omits-metadata': ['punt.*.keys', 'punt.*.first-frame'],
  'learnt-flow-returns': ['punt.learnt.stays-*'],
  'resubmit-never-returns': ['punt.arp.goes-on'],
  'metadata-unmatched': ['punt.subnet-route.broadcast'],
  'packet-ins-deduplicated': [
    'punt.*.timeout-0',
    'punt.arp.gratuitous-*',
    'punt.arp.replies-printed',
  ],
};

export const timingVariants: Assignments = {
  'counters-lag': ['timeout.removed.counters', 'timeout.idle.busy'],
  'undeclared-packet-in-cap': ['punt.*.timeout-2s', 'punt.arp.gratuitous-*', 'punt.controller.arp'],
  'packet-in-cap': ['punt.arp.timeout-2s', 'punt.arp.gratuitous-*', 'punt.controller.arp'],
  'no-learn': ['punt.controller.*', 'punt.*.timeout-0'],
  'modify-restarts-hard-timer': ['timeout.*.modify'],
};
