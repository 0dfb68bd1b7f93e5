// Who a switch is. OpenFlow's description cannot tell PicOS from any other Open vSwitch.
import { RigError } from '../../system/errors.js';
import type { UndoLogSettings } from '../../system/undo-log.js';
import type { DeviceIdentity } from '../management.js';
import { PASSWORD_CHANGE, wantsNewPassword } from '../ssh/authentication.js';
import { quoted } from '../ssh/failures.js';
import type { SshSession } from '../ssh/session.js';
import type { PicosCommands } from './commands.js';

function labelledValues(text: string): Map<string, string> {
  const pairs = text.split(/[\r\n]+/).map((line): [string, string] => {
    const [label = '', ...value] = line.split(':');
    return [
      label.trim(),
      value
        .join(':')
        .trim()
        .replace(/^"(.*)"$/, '$1'),
    ];
  });
  return new Map(pairs.filter(([, value]) => value !== ''));
}

/** PicOS 2.3 prints one version, later releases one for each of their parts, and 4.x one again. */
export function parseIdentity(version: string, inventory: string): DeviceIdentity | undefined {
  const values = labelledValues(version);
  // Those labels of 4.x are common to many makers.
  const ofPica8 = (label: string): string | undefined =>
    /pica8|picos/i.test(version) ? values.get(label) : undefined;
  const model = values.get('Hardware Model') ?? ofPica8('Model');
  const whole = [values.get('PicOS Version'), values.get('Software Revision')].filter(Boolean);
  const release =
    values.get('OVS/OF Version/Revision') ?? ofPica8('Software Version') ?? whole.join('/');
  if (model === undefined || release === '') return undefined;
  const serialNumber =
    labelledValues(inventory).get('serial_number') ?? values.get('Serial Number') ?? '';
  return { vendor: 'Pica8', model, firmware: `PicOS ${release}`, serialNumber };
}

/** They came with PicOS 2.9.2. */
export function hasPacketRates(firmware: string): boolean {
  const release = /\d[\d.]*/.exec(firmware)?.[0] ?? '';
  return release.localeCompare('2.9.2', 'en', { numeric: true }) >= 0;
}

/** The inventory may be empty until there is a bridge, so the host key decides unless both tell a serial. */
export function undoLogIdentity(
  { model, serialNumber }: DeviceIdentity,
  hostKeyFingerprint: string,
): Pick<UndoLogSettings, 'identity' | 'isSameAs'> {
  const serial = serialNumber && `, serial number ${serialNumber}`;
  const machine = `${model} with the host key ${hostKeyFingerprint}`;
  return {
    identity: machine + serial,
    isSameAs: (earlier): boolean =>
      serial !== '' && earlier.includes(', serial number ')
        ? earlier.endsWith(serial)
        : earlier.startsWith(machine),
  };
}

export async function identify(
  session: SshSession,
  commands: PicosCommands,
): Promise<DeviceIdentity> {
  const version = await session.exec(commands.version);
  // Without a terminal, OpenSSH lets an expired password in and then runs nothing.
  if (PASSWORD_CHANGE.test(version.stdout + version.stderr)) throw wantsNewPassword('The switch');
  // Old releases have no inventory, and so tell no serial number.
  const inventory = await session.exec(commands.inventory);
  const identity = parseIdentity(version.stdout, inventory.stdout);
  if (identity) return identity;
  throw new RigError(
    `This does not look like PicOS: \`${commands.version}\` printed ` +
      `${quoted(version.stdout + version.stderr)}. The account must open a Linux shell. ` +
      'If `type version` there shows a path, give it as device.versionPath.',
  );
}
