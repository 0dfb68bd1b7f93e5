// Carries the proposal's structures in OpenFlow 1.0's vendor messages, statistics and actions.
// HP has not published how its firmware does that, so all in this file is unconfirmed.
import { Reader, Writer } from '../bytes.js';
import { MalformedMessage } from '../errors.js';
import { type Layout, list, pad, struct, u32 } from '../layout.js';
import type { Action, ActionOf } from '../v13/actions.js';
import type { Message, MessageOf } from '../v13/messages.js';
import {
  actionLimit,
  LIMIT_ACTION_BYTES,
  limiterFlags,
  type LimiterMod,
  limiterMod,
  type LimiterSettings,
  type LimiterStats,
  limiterStats,
} from './structures.js';

export interface LimiterNumbers {
  limiterVendorId: number;
  limiterModSubtype: number;
  limiterActionSubtype: number;
  limiterStatsSubtype: number;
  limiterFeaturesSubtype: number;
}

/** The vendor id is that of HP Labs. The subtypes are this project's own. */
export const DEFAULT_LIMITER_NUMBERS: LimiterNumbers = {
  limiterVendorId: 0x000004ea,
  limiterModSubtype: 1,
  limiterActionSubtype: 1,
  limiterStatsSubtype: 1,
  limiterFeaturesSubtype: 2,
};

/** A vendor's request for statistics, or its reply. */
export type VendorBody = MessageOf<'experimenter'>;
export type LimiterQuery = { type: 'capabilities' } | { type: 'stats'; limiterId: number };

const statsRequest = struct({ limiterId: u32, _pad: pad(4) });
const statsReply = list(limiterStats);
const capabilitiesReply = struct({ capabilities: limiterFlags, _pad: pad(4) });

function encode<T>(layout: Layout<T>, value: T): Buffer {
  const writer = new Writer();
  layout.write(writer, value);
  return writer.finish();
}

function decode<T>(layout: Layout<T>, data: Buffer): T {
  return new Reader(data).within(data.length, 'OFPBRC_BAD_LEN', (reader) => layout.read(reader));
}

/** Each `read` gives nothing for what is not the extension's, and throws on a wrong length. */
export class LimiterFraming {
  readonly numbers: LimiterNumbers;

  constructor({
    limiterVendorId = DEFAULT_LIMITER_NUMBERS.limiterVendorId,
    limiterModSubtype = DEFAULT_LIMITER_NUMBERS.limiterModSubtype,
    limiterActionSubtype = DEFAULT_LIMITER_NUMBERS.limiterActionSubtype,
    limiterStatsSubtype = DEFAULT_LIMITER_NUMBERS.limiterStatsSubtype,
    limiterFeaturesSubtype = DEFAULT_LIMITER_NUMBERS.limiterFeaturesSubtype,
  }: Partial<LimiterNumbers> = {}) {
    this.numbers = {
      limiterVendorId,
      limiterModSubtype,
      limiterActionSubtype,
      limiterStatsSubtype,
      limiterFeaturesSubtype,
    };
  }

  mod(request: LimiterMod): MessageOf<'experimenter'> {
    return this.body(this.numbers.limiterModSubtype, encode(limiterMod, request));
  }

  readMod(message: Message): LimiterMod | undefined {
    return message.type === 'experimenter' && this.is(this.numbers.limiterModSubtype, message)
      ? decode(limiterMod, message.data)
      : undefined;
  }

  action(limiterId: number): ActionOf<'experimenter'> {
    const { limiterVendorId: experimenter, limiterActionSubtype: type } = this.numbers;
    const data = encode(actionLimit, { type, length: LIMIT_ACTION_BYTES, limiterId });
    return { type: 'experimenter', experimenter, data };
  }

  /** Gives the limiter's id. */
  readAction(action: Action): number | undefined {
    const { limiterVendorId, limiterActionSubtype } = this.numbers;
    if (action.type !== 'experimenter' || action.experimenter !== limiterVendorId) return undefined;
    if (action.data.length < LIMIT_ACTION_BYTES) return undefined;
    const { type, length, limiterId } = actionLimit.read(new Reader(action.data));
    if (type !== limiterActionSubtype) return undefined;
    if (length === LIMIT_ACTION_BYTES && action.data.length === length) return limiterId;
    throw new MalformedMessage('OFPBAC_BAD_LEN', `a limit action of ${action.data.length} bytes`);
  }

  /** The proposal puts the capabilities in the features reply, where a vendor has no room. */
  query(query: LimiterQuery): VendorBody {
    return query.type === 'stats'
      ? this.body(this.numbers.limiterStatsSubtype, encode(statsRequest, query))
      : this.body(this.numbers.limiterFeaturesSubtype, Buffer.alloc(0));
  }

  readQuery(body: VendorBody): LimiterQuery | undefined {
    if (this.is(this.numbers.limiterStatsSubtype, body))
      return { type: 'stats', ...decode(statsRequest, body.data) };
    if (!this.is(this.numbers.limiterFeaturesSubtype, body)) return undefined;
    return { type: 'capabilities', ...decode(struct({}), body.data) };
  }

  statsReply(entries: LimiterStats[]): VendorBody {
    return this.body(this.numbers.limiterStatsSubtype, encode(statsReply, entries));
  }

  readStats(body: VendorBody): LimiterStats[] | undefined {
    return this.is(this.numbers.limiterStatsSubtype, body)
      ? decode(statsReply, body.data)
      : undefined;
  }

  capabilitiesReply(capabilities: LimiterSettings['flags']): VendorBody {
    const data = encode(capabilitiesReply, { capabilities });
    return this.body(this.numbers.limiterFeaturesSubtype, data);
  }

  readCapabilities(body: VendorBody): LimiterSettings['flags'] | undefined {
    return this.is(this.numbers.limiterFeaturesSubtype, body)
      ? decode(capabilitiesReply, body.data).capabilities
      : undefined;
  }

  private body(subtype: number, data: Buffer): VendorBody {
    return { type: 'experimenter', experimenter: this.numbers.limiterVendorId, subtype, data };
  }

  private is(subtype: number, body: VendorBody): boolean {
    return body.experimenter === this.numbers.limiterVendorId && body.subtype === subtype;
  }
}
