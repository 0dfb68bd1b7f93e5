# The reference switch with the lawful habits of hardware, all at once. It is no real switch.
name: hardware-like
device:
  driver: reference
  faults: []
  variants:
    - absent-counters
    - rate-steps
    - counts-fcs
    - ipv4-only-table
    - table-of-500
    - slow-flow-mods
    - slow-control-channel
    - late-packet-ins
    - undeclared-packet-in-cap
    - stats-ignore-cookie
    - chatter
    - spanning-tree
    - no-wildcard-sampling
cables:
  delayMs: 2
  batchMs: 1
  reorderMs: 1
