// What a true measurement needs of a real interface, and the way back to how it was.
import { existsSync, readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { z } from 'zod';
import { messageOf } from '../system/errors.js';
import { runProgram } from '../system/programs.js';
import { journalPath, readJournal, userUndoFolder, writeJournal } from '../system/undo-log-file.js';
import { type HostInterface, hostInterfaces } from '../testbed/host-interfaces.js';

/** Test frames are up to 1514 bytes long. */
const LEAST_MTU = 1500;

/** As `ethtool -k` shows each, and as `ethtool -K` takes it. */
const OFFLOADS = new Map([
  // These merge or split frames, so that a capture no longer shows the wire.
  ['generic-receive-offload', 'gro'],
  ['large-receive-offload', 'lro'],
  ['rx-gro-hw', 'rx-gro-hw'],
  ['generic-segmentation-offload', 'gso'],
  // This one adds four bytes to every frame, and the next drops tagged ones.
  ['rx-fcs', 'rx-fcs'],
  ['rx-vlan-filter', 'rx-vlan-filter'],
]);

/** Each says how the interface was. */
const changeSchema = z.discriminatedUnion('setting', [
  z.object({ setting: z.literal('offload'), feature: z.enum([...OFFLOADS.values()]) }),
  z.object({ setting: z.literal('ipv6'), addresses: z.array(z.cidrv6()) }),
  z.object({ setting: z.literal('mtu'), bytes: z.int() }),
  z.object({ setting: z.literal('link') }),
]);

type Change = z.infer<typeof changeSchema>;

interface Way {
  what: string;
  make(): Promise<unknown>;
  undo(): Promise<unknown>;
}

const ipv6Switch = (name: string): string => `/proc/sys/net/ipv6/conf/${name}/disable_ipv6`;
const bootId = (): string => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();

function ipv6Addresses(one: HostInterface | undefined): string[] {
  return (one?.addr_info ?? []).flatMap(({ family, local, prefixlen }) =>
    family === 'inet6' ? [`${local ?? ''}/${prefixlen ?? 64}`] : [],
  );
}

/** The kernel makes its own link-local address again, but not one that a person added. */
async function enableIpv6(name: string, addresses: readonly string[]): Promise<void> {
  await writeFile(ipv6Switch(name), '0');
  const missing = async (): Promise<string[]> => {
    const present = ipv6Addresses((await hostInterfaces()).find(({ ifname }) => ifname === name));
    return addresses.filter((address) => !present.includes(address));
  };
  for (const address of await missing()) {
    await runProgram('ip', ['address', 'add', address, 'dev', name]).catch(
      async (error: unknown) => {
        if ((await missing()).includes(address)) throw error;
      },
    );
  }
}

function wayOf(name: string, change: Change): Way {
  const setLink = (...words: string[]): Promise<string> =>
    runProgram('ip', ['link', 'set', 'dev', name, ...words]);
  switch (change.setting) {
    case 'offload':
      return {
        what: `${change.feature} off`,
        make: () => runProgram('ethtool', ['-K', name, change.feature, 'off']),
        undo: () => runProgram('ethtool', ['-K', name, change.feature, 'on']),
      };
    case 'ipv6':
      return {
        what: 'IPv6 off',
        make: () => writeFile(ipv6Switch(name), '1'),
        undo: () => enableIpv6(name, change.addresses),
      };
    case 'mtu':
      return {
        what: `MTU ${LEAST_MTU}`,
        make: () => setLink('mtu', `${LEAST_MTU}`),
        undo: () => setLink('mtu', `${change.bytes}`),
      };
    case 'link':
      return { what: 'link up', make: () => setLink('up'), undo: () => setLink('down') };
  }
}

async function changesFor(one: HostInterface): Promise<Change[]> {
  const { ifname, mtu, flags } = one;
  const features = await runProgram('ethtool', ['-k', ifname]);
  const changes = [...features.matchAll(/^\s*([\w-]+): on$/gm)].flatMap(
    ([, shown = '']): Change[] => {
      const feature = OFFLOADS.get(shown);
      return feature === undefined ? [] : [{ setting: 'offload', feature }];
    },
  );
  // Otherwise the kernel sends frames of its own. It goes off before the link comes up.
  if (existsSync(ipv6Switch(ifname)) && readFileSync(ipv6Switch(ifname), 'utf8').trim() === '0')
    changes.push({ setting: 'ipv6', addresses: ipv6Addresses(one) });
  if (mtu < LEAST_MTU) changes.push({ setting: 'mtu', bytes: mtu });
  if (!flags.includes('UP')) changes.push({ setting: 'link' });
  return changes;
}

const journalKey = ({ ifname, address }: HostInterface): string => `interface-${ifname}-${address}`;

/** A reboot of the host has undone those of an earlier boot. */
function journalled(one: HostInterface): Change[] {
  const file = readJournal(journalPath(userUndoFolder(), journalKey(one)));
  if (file?.identity !== bootId()) return [];
  return file.entries.map(({ undo }) => changeSchema.parse(JSON.parse(undo.join(''))));
}

function journal(one: HostInterface, changes: readonly Change[]): void {
  const key = journalKey(one);
  const entries = changes.map((change) => ({
    what: wayOf(one.ifname, change).what,
    undo: [JSON.stringify(change)],
  }));
  writeJournal(journalPath(userUndoFolder(), key), { key, identity: bootId(), entries });
}

async function listed(names: readonly string[]): Promise<HostInterface[]> {
  return (await hostInterfaces()).filter(({ ifname }) => names.includes(ifname));
}

/** The interfaces that a run has changed and not put back. */
export async function changedInterfaces(names: readonly string[]): Promise<string[]> {
  return (await listed(names)).flatMap((one) => (journalled(one).length > 0 ? [one.ifname] : []));
}

/** Undoes what the journal holds, from this run or a killed one. Gives what could not be undone. */
export async function restoreInterfaces(names: readonly string[]): Promise<string[]> {
  const failures: string[] = [];
  for (const one of await listed(names)) {
    for (const change of journalled(one).reverse()) {
      const way = wayOf(one.ifname, change);
      await way.undo().catch((error: unknown) => {
        failures.push(`${one.ifname} is left with ${way.what}: ${messageOf(error)}.`);
      });
    }
    journal(one, []);
  }
  return failures;
}

/** Gives the settings that the host refused. The rig's own cases decide whether that matters. */
export async function prepareInterfaces(names: readonly string[]): Promise<string[]> {
  const refusals: string[] = [];
  for (const one of await listed(names)) {
    let changes = await changesFor(one);
    journal(one, changes);
    for (const change of [...changes]) {
      const way = wayOf(one.ifname, change);
      await way.make().catch((error: unknown) => {
        refusals.push(`${one.ifname} cannot be set to ${way.what}: ${messageOf(error)}.`);
        changes = changes.filter((other) => other !== change);
        journal(one, changes);
      });
    }
  }
  return refusals;
}
