import type { PortBinding } from '../../drivers/device.js';

/** Bare only where no reader of YAML can take it for anything but text. */
export function yamlScalar(value: string | number): string {
  if (typeof value === 'number') return `${value}`;
  const isPlain = /^[a-z]([\w./:-]*\w)?$/i.test(value) && !/^(true|false|null)$/i.test(value);
  return isPlain ? value : JSON.stringify(value);
}

/** The `ports:` field of a topology. */
export function portsBlock(ports: readonly PortBinding[]): string[] {
  return [
    'ports:',
    ...ports.map(
      (one) => `  - { port: ${yamlScalar(one.port)}, interface: ${yamlScalar(one.interface)} }`,
    ),
  ];
}
