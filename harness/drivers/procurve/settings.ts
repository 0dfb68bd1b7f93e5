// What a topology may say of a ProCurve.
import { z } from 'zod';
import { fieldsOf, mustBe, wholeNumber } from '../../system/schema.js';
import type { SettingsOf } from '../define-driver.js';
import { secretVariable, sshSchema } from '../ssh/settings.js';
import { virtualPortCount } from '../virtual-cables.js';

const interfaceHint = mustBe('oobm, or the number of a VLAN');

export const procurveSettings = {
  ssh: sshSchema.optional(),
  standIn: fieldsOf({
    portCount: virtualPortCount,
    release: z.literal([15, 16], mustBe('15 or 16')).default(15),
  }).optional(),
  /** For an operator's login: what `enable` asks for. */
  enableUser: z
    .string(mustBe('a user name'))
    .regex(/^[\w.@\\-]{1,64}$/)
    .default('manager'),
  enablePasswordEnv: secretVariable.optional(),
  /** The VLAN that is made for the run, to hold its ports. */
  vlan: wholeNumber(2, 4094).default(4090),
  /** This host, as the switch reaches it. By default, the way that SSH takes. */
  controller: fieldsOf({
    address: z.ipv4(mustBe('an IPv4 address of this host')).optional(),
    port: wholeNumber(1024, 0xffff).default(6653),
    sflowPort: wholeNumber(1024, 0xffff).default(6343),
    interface: z
      .union([z.literal('oobm'), z.int(interfaceHint).min(1).max(4094)], interfaceHint)
      .optional(),
  }).prefault({}),
  /** If given, the instance listens here and the harness dials it, which it can do twice. */
  listenPort: wholeNumber(1024, 65_534).optional(),
  /** If given, the switch's hardware counters are read this often during the run. */
  counterRefreshSeconds: wholeNumber(1, 120).optional(),
  /** If given, the limit of the run's instance on frames that reach the switch's processor. */
  packetInsPerSecond: wholeNumber(10, 10_000).optional(),
  /** The most samples a second that a case asks of the switch. */
  sflowSamplesPerSecond: wholeNumber(1, 100_000).optional(),
};

export type ProcurveSettings = SettingsOf<typeof procurveSettings>;

const PORT_NAME = /^(\d{1,2}\/)?[A-Z]?\d{1,4}$/i;

/** Only a name of this form becomes part of a command. The words follow its place. */
export function procurvePortProblem(port: number | string): string | undefined {
  if (PORT_NAME.test(`${port}`)) return undefined;
  return `must be a port as a ProCurve names it, such as 7, A1 or 1/7, not ${JSON.stringify(port)}`;
}
