// The commands of a run, for a dry run. What only the switch can tell stands in capitals.
import type { Cabling } from '../device.js';
import type { CommandPlan } from '../management.js';
import type { Change } from '../ssh/access.js';
import { THIS_HOST } from '../ssh/host-address.js';
import { partsOfUndo, setUpChanges, sflowChange, type Site } from './changes.js';
import { inConfigContext, SHOW_CONFIG, SHOW_REFRESH } from './configuring.js';
import { DIAGNOSTIC_COMMANDS, SHOW } from './inspection.js';
import type { ProcurveSettings } from './settings.js';
import { interfaceWords, portName } from './site.js';
import { LOGIN_COMMANDS } from './terminal.js';

function siteOf(settings: ProcurveSettings, { ports, loopPorts = [], openflow }: Cabling): Site {
  const { vlan, controller, listenPort, counterRefreshSeconds: during } = settings;
  const names = new Set([...ports.map(({ port }) => port), ...loopPorts].map(portName));
  return {
    vlan,
    openflow,
    listenPort,
    ports: new Map([['FORMER-VLAN', [...names]]]),
    disabledPorts: ['DISABLED-PORT'],
    controller: {
      id: 'FREE-ID',
      address: controller.address ?? THIS_HOST,
      port: controller.port,
      interface:
        controller.interface === undefined ? 'INTERFACE' : interfaceWords(controller.interface),
    },
    softwarePps: settings.packetInsPerSecond,
    refreshSeconds: during === undefined ? undefined : { before: 'FORMER-SECONDS', during },
    isOpenflowEnabled: false,
  };
}

function undoOf({ undo }: Change): string[] {
  return inConfigContext(partsOfUndo(undo).commands);
}

export function planProcurve(settings: ProcurveSettings, cabling: Cabling): CommandPlan {
  const site = siteOf(settings, cabling);
  const changes = setUpChanges(site);
  const collector = { ...site.controller, port: settings.controller.sflowPort };
  const rates = { period: 'PERIOD', pollingSeconds: 'SECONDS' };
  const sflow = sflowChange('FREE-ID', collector, ['SAMPLED-PORTS'], rates);
  return [
    {
      when: 'To identify the switch (enable only for an operator; the last three only if show system fails)',
      commands: [
        'enable',
        ...LOGIN_COMMANDS,
        SHOW.system,
        SHOW.model,
        ...SHOW.olderSystem,
        SHOW.version,
      ],
    },
    {
      when: "To learn what stands in capitals below. A port number that is no port's name becomes the name with that index",
      commands: [SHOW_CONFIG, SHOW.ports, SHOW.neighbours, SHOW_REFRESH],
    },
    ...changes.map(({ what, commands }) => ({
      when: `To set up ${what}, unless the switch has it so`,
      commands: inConfigContext(commands),
    })),
    {
      when: 'To read that back',
      commands: [SHOW_CONFIG, SHOW.instance, SHOW.tables, SHOW_REFRESH],
    },
    {
      when: 'In each sFlow case, with its own figures',
      commands: [
        SHOW_CONFIG,
        'show sflow FREE-ID destination',
        ...inConfigContext(sflow.commands),
        SHOW_CONFIG,
      ],
    },
    { when: 'To undo that, after the case', commands: undoOf(sflow) },
    { when: 'After the last case, to identify it again', commands: [SHOW.system, SHOW.model] },
    { when: 'When a case fails', commands: DIAGNOSTIC_COMMANDS },
    { when: 'When the control channel is lost', commands: [SHOW.instance, SHOW.system] },
    ...changes.toReversed().map((change) => ({
      when: `To undo ${change.what}, with a reading of the configuration before and after`,
      commands: undoOf(change),
    })),
    { when: 'To leave, answering "save?" with no', commands: ['logout'] },
  ];
}
