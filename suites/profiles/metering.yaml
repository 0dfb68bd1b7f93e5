name: metering
title: OpenFlow 1.3 metering
required:
  - meter.*
# OpenFlow leaves these features to the switch. One that has them must get them right.
conditional:
  # Rates in packets
  - meter.rate.pktps-*
  - meter.rate.*-pktps
  - meter.modify.unit
  - meter.table.read-back-packets
  # The burst flag
  - meter.burst.*
  - meter.table.read-back
  - meter.table.largest-burst
  # Counters, each of which may read all ones
  - meter.stats.*
  # Tables that match other frames than IPv4
  - meter.rate.ipv6
  - meter.rate.arp
  # Rates beyond its ports' speed
  - meter.rate.kbps-4294968
  # Several tables, several bands, and a meter for the controller
  - meter.sharing.series
  - meter.sharing.bands
  - meter.sharing.controller
