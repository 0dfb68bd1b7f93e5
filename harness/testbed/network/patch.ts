// Joins a physical switch to a virtual network that lives in a namespace of its own.
// Everything here belongs to that namespace and vanishes with it, after kill -9 too.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { type NetworkNamespace, runWithin } from '../../system/namespace.js';
import { runProgram } from '../../system/programs.js';

/**
 * Makes `virtualInterface` carry all that `hostInterface` does, both ways. A macvlan in passthru
 * mode takes every frame of its parent, which stays where it is, with its settings and captures.
 */
export async function patchIn(
  { pid, enter }: NetworkNamespace,
  hostInterface: string,
  virtualInterface: string,
  port: number,
): Promise<void> {
  const patch = `patch${port}`;
  const link = ['link', hostInterface, 'name', patch, 'netns', pid];
  await runProgram('ip', ['link', 'add', ...link, 'type', 'macvlan', 'mode', 'passthru']);
  // Without promisc it would filter multicast.
  await runWithin(enter, 'ip', ['link', 'set', 'dev', patch, 'promisc', 'on', 'up']);
  const redirect = (from: string, to: string): string[] => [
    `qdisc add dev ${from} ingress`,
    `filter add dev ${from} ingress protocol all u32 match u32 0 0 action mirred egress redirect dev ${to}`,
  ];
  const commands = [...redirect(patch, virtualInterface), ...redirect(virtualInterface, patch)];
  await runWithin(enter, 'tc', ['-batch', '-'], commands.join('\n'));
}

/** Brings one end of a veth out to where the harness captures. It vanishes with its other end. */
export async function bringOut({ enter }: NetworkNamespace, name: string): Promise<string> {
  const outside = `sp${randomBytes(5).toString('hex')}`;
  const move = ['link', 'set', 'dev', name, 'netns', `${process.pid}`, 'name', outside];
  await runWithin(enter, 'ip', move);
  const ipv6 = `/proc/sys/net/ipv6/conf/${outside}/disable_ipv6`;
  if (existsSync(ipv6)) await writeFile(ipv6, '1');
  await runProgram('ip', ['link', 'set', 'dev', outside, 'arp', 'off', 'up']);
  return outside;
}
