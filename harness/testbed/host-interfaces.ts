// The guard between test traffic and a network that is in use.
import { z } from 'zod';
import type { PortBinding } from '../drivers/device.js';
import { InputError } from '../system/errors.js';
import { runProgram } from '../system/programs.js';
import { mustBe } from '../system/schema.js';

/** A binding, with where its two fields are written. */
export interface WrittenBinding extends PortBinding {
  places: { port: string; interface: string };
}

/** No leading dash, so that no program takes the name for an option. */
export const interfaceName = z
  .string(mustBe('the name of a network interface'))
  .regex(/^\w[\w.@-]{0,14}$/);

const interfaceSchema = z.object({
  ifname: z.string(),
  flags: z.array(z.string()),
  mtu: z.number(),
  link_type: z.string().optional(),
  address: z.string().default(''),
  master: z.string().optional(),
  /** The interface that this one is a VLAN of, or for a veth, its peer. */
  link: z.string().nullish(),
  linkinfo: z.object({ info_kind: z.string().optional() }).optional(),
  addr_info: z.array(
    z
      .object({ family: z.string(), local: z.string(), prefixlen: z.number(), scope: z.string() })
      .partial(),
  ),
});

const routeSchema = z.object({
  dst: z.string(),
  dev: z.string().optional(),
  nexthops: z.array(z.object({ dev: z.string().optional() })).default([]),
});

export type HostInterface = z.infer<typeof interfaceSchema>;
type Route = z.infer<typeof routeSchema>;

async function askIp<T>(entry: z.ZodType<T>, ...args: string[]): Promise<T[]> {
  return z.array(entry).parse(JSON.parse((await runProgram('ip', ['-json', ...args])) || '[]'));
}

export function hostInterfaces(): Promise<HostInterface[]> {
  return askIp(interfaceSchema, '-details', 'address', 'show');
}

/** These serve virtual machines and containers, whose addresses the host does not see. */
const GUEST_LINKS = /^(mac|ip)v(lan|tap)$/;

/** Why test traffic must stay off this interface, if it must. */
function useOf(one: HostInterface, all: HostInterface[], routes: Route[]): string | undefined {
  const address = one.addr_info.find(({ scope }) => scope === 'global')?.local;
  if (address !== undefined) return `has the address ${address}`;
  const route = routes.find(
    ({ dst, dev, nexthops }) =>
      [dev, ...nexthops.map((hop) => hop.dev)].includes(one.ifname) && !/^(fe80|ff00):/.test(dst),
  );
  if (route) return `carries the route to ${route.dst}`;
  if (one.master !== undefined) return `belongs to ${one.master}`;
  if (one.link_type !== 'ether') return 'is not an Ethernet interface';
  const upper = all.find(
    (other) =>
      other.link === one.ifname &&
      other.linkinfo?.info_kind !== 'veth' &&
      (GUEST_LINKS.test(other.linkinfo?.info_kind ?? '') ||
        useOf(other, all, routes) !== undefined),
  );
  return upper && `carries ${upper.ifname}, which is in use`;
}

async function usesByName(): Promise<Map<string, string | undefined>> {
  const [all, routes] = await Promise.all([
    hostInterfaces(),
    askIp(routeSchema, 'route', 'show', 'table', 'all'),
  ]);
  return new Map(all.map((one) => [one.ifname, useOf(one, all, routes)]));
}

function spareAmong(uses: ReadonlyMap<string, string | undefined>): string[] {
  return [...uses].flatMap(([name, use]) => (use === undefined ? [name] : []));
}

export async function spareInterfaces(): Promise<string[]> {
  return spareAmong(await usesByName());
}

/** For each binding, why its interface must not carry test traffic, or nothing if it may. */
export async function objectionsTo(
  bindings: readonly WrittenBinding[],
): Promise<(string | undefined)[]> {
  const uses = await usesByName();
  return bindings.map(({ interface: name, places }) => {
    if (!uses.has(name))
      return (
        `${places.interface} names ${name}, which this host does not have. ` +
        `Spare interfaces: ${spareAmong(uses).join(', ') || 'none'}.`
      );
    const use = uses.get(name);
    return (
      use &&
      `${places.interface} names ${name}, which ${use}. ` +
        'Test traffic goes only to an interface without a route or a global address.'
    );
  });
}

/** Throws unless every interface exists and serves no network. */
export async function requireSpareInterfaces(bindings: readonly WrittenBinding[]): Promise<void> {
  const objection = (await objectionsTo(bindings)).find(Boolean);
  if (objection !== undefined) throw new InputError(objection);
}
