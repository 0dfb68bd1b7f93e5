// Port maps as other test frameworks keep them.
import { z } from 'zod';
import type { PortBinding } from '../../drivers/device.js';
import { ReservedPort } from '../../openflow/reserved.js';
import { InputError } from '../../system/errors.js';
import { mustBe, wholeNumber } from '../../system/schema.js';
import { readYamlFile } from '../../system/yaml-file.js';
import { interfaceName } from '../host-interfaces.js';

export interface PortMap {
  ports: PortBinding[];
  /** The TCP port that the switch is set to dial. */
  controllerPort?: number;
  /** What the user should know about how it was taken. */
  remarks: string[];
}

type PlacedBinding = PortBinding & { place: string };

const MAX_PORTS = 64;

/** Faucet's other fields have changed over the years, and none of them is needed. */
const faucetSchema = z.looseObject(
  {
    dp_ports: z.record(z.string(), interfaceName, mustBe('lines such as `1: enp1s0f0`')),
    of_port: wholeNumber(1, 0xffff).optional(),
    cpn_ipv6: z.unknown().optional(),
    ctl_privkey: z.unknown().optional(),
  },
  mustBe("Faucet's hw_switch_config.yaml, with the field dp_ports"),
);

function portFrom(written: string, place: string): PortBinding['port'] {
  const isNumber = /^\d+$/.test(written);
  if (isNumber && Number(written) >= 1 && Number(written) <= ReservedPort.max)
    return Number(written);
  if (/^[a-z][\w./:-]{0,14}$|^\d+\/[\w/]{1,12}$/i.test(written)) return written;
  throw new InputError(`${place} must have a port number from 1 up, or the name of a port.`);
}

function checked(bindings: readonly PlacedBinding[], place: string): PortBinding[] {
  if (bindings.length < 2 || bindings.length > MAX_PORTS)
    throw new InputError(`${place} must give 2 to ${MAX_PORTS} ports, not ${bindings.length}.`);
  return bindings.map((binding, index) => {
    for (const field of ['port', 'interface'] as const) {
      if (bindings.findIndex((other) => other[field] === binding[field]) === index) continue;
      throw new InputError(`${binding.place} uses the ${field} ${binding[field]} a second time.`);
    }
    return { port: binding.port, interface: binding.interface };
  });
}

export function readFaucetPorts(path: string): PortMap {
  const file = readYamlFile(path, faucetSchema);
  const {
    dp_ports: cables,
    of_port: controllerPort,
    cpn_ipv6: ipv6,
    ctl_privkey: key,
  } = file.value;
  const bindings = Object.entries(cables).map(([port, name]) => {
    const place = file.place(['dp_ports', port]);
    return { port: portFrom(port, place), interface: name, place };
  });
  const remarks = [
    ...(key ? ['Faucet uses TLS with this switch. Set its controller to plain TCP.'] : []),
    ...(/^(true|yes|on)$/i.test(String(ipv6))
      ? ["The switch dials Faucet over IPv6. To keep that, write `listen: '[ADDRESS]:PORT'`."]
      : []),
  ];
  return { ports: checked(bindings, file.place(['dp_ports'])), controllerPort, remarks };
}

/** Each as OFTest's `--interface` takes it: `1@eth1`. */
export function readOftestPorts(words: readonly string[]): PortMap {
  const bindings = words.map((word) => {
    const place = `--interface ${word}`;
    const [, port = '', name] = /^([^@]*)@(.*)$/.exec(word) ?? [];
    const checkedName = interfaceName.safeParse(name).data;
    if (checkedName === undefined)
      throw new InputError(`${place} must be a port and an interface, such as 1@eth1.`);
    return { port: portFrom(port, place), interface: checkedName, place };
  });
  return { ports: checked(bindings, '--interface'), remarks: [] };
}
