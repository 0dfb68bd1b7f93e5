import type { Assignments } from './assignment.js';

export const dscpFaults: Assignments = {
  'remark-absolute': { cases: ['dscp.dialect', 'dscp.af.af2-level-1'], quick: true },
  'remark-fixed-table': ['dscp.dialect', 'dscp.no-precedence.others'],
  'remark-rewrites-class': ['dscp.af.af1-level-1', 'dscp.af.af3-level-1', 'dscp.af.af4-level-1'],
  'remark-does-nothing': ['dscp.dialect', 'dscp.af.af1-level-1', 'dscp.no-precedence.selectors'],
  'remark-level-ignored': ['dscp.af.af1-level-2', 'dscp.af.af4-level-2', 'dscp.af.ipv6-level-2'],
  'remark-wraps': ['dscp.af.af2-level-2', 'dscp.af.af3-level-2'],
  'remark-without-precedence': ['dscp.no-precedence.*'],
  'remark-drops': ['dscp.rate.kbps-10m', 'dscp.af.af1-level-1'],
  'remark-conforming': ['dscp.rate.under', 'dscp.rate.ipv6'],
  'remark-clears-ecn': ['dscp.intact.ipv4-udp', 'dscp.intact.ipv6'],
  'remark-bad-checksum': ['dscp.intact.ipv4-tcp'],
  'remark-skips-ipv6': ['dscp.af.ipv6-level-1'],
  'remark-corrupts-payload': ['dscp.intact.ipv4-udp'],
  'remark-corrupts-non-ip': ['dscp.non-ip.*'],
  'remark-drops-non-ip': ['dscp.non-ip.arp'],
  'remark-hides-drop-band': ['dscp.bands.above'],
  'drop-hides-remark-band': ['dscp.bands.*'],
  'next-table-stale-dscp': ['dscp.pipeline.next-table'],
  'meter-stale-dscp': ['dscp.pipeline.set-field-before'],
  'meter-after-actions': ['dscp.pipeline.set-field-after'],
  'remark-not-counted': ['dscp.stats.band'],
};

export const dscpVariants: Assignments = {
  'remark-overflow-unchanged': ['dscp.dialect', 'dscp.af.af2-level-*', 'dscp.af.ipv6-level-2'],
};
