import { Reader, Writer } from './bytes.js';
import { MalformedMessage } from './errors.js';
import { ownLength, struct, u32, u8 } from './layout.js';
import { messages as messages10 } from './v10/messages.js';
import { type Message, messages } from './v13/messages.js';
import type { Variants } from './variants.js';
import { OPENFLOW_10, OPENFLOW_13, versionName } from './versions.js';

export const HEADER_BYTES = 8;
export const MAX_MESSAGE_BYTES = 0xffff;
/** OpenFlow 1.5. */
const LATEST_VERSION = 6;
/** Hello, error and the echoes are alike in every version, and some switches send them in their own. */
const LAST_SYMMETRIC_CODE = 3;

/** Each wire version has its own table of messages; all of them yield the same `Message` values. */
const protocols = new Map<number, Variants<Message>>([
  [OPENFLOW_10, messages10],
  [OPENFLOW_13, messages],
]);

export interface Header {
  version: number;
  code: number;
  xid: number;
}

export interface Envelope {
  version: number;
  xid: number;
  message: Message;
}

const header = struct({ version: u8, code: u8, _length: ownLength, xid: u32 });

export function decodeHeader(bytes: Buffer): Header {
  return header.read(new Reader(bytes));
}

/** Throws `Inexpressible` for what the version cannot say. */
export function encodeMessage(
  message: Message,
  xid: number,
  version: number = OPENFLOW_13,
): Buffer {
  const protocol = protocols.get(version);
  if (!protocol) throw new RangeError(`OpenFlow ${versionName(version)} is not supported`);
  const writer = new Writer();
  header.write(writer, { version, code: protocol.codeOf(message), xid });
  protocol.writeBody(writer, message);
  writer.patchLength(2, writer.length);
  return writer.finish();
}

/** Decodes exactly one message. Throws `MalformedMessage` and nothing else. */
export function decodeMessage(bytes: Buffer): Envelope {
  const reader = new Reader(bytes);
  const { version, code, xid } = header.read(reader);
  const protocol = protocols.get(version);
  if (!protocol) throw new MalformedMessage('OFPBRC_BAD_VERSION', versionName(version));
  const length = bytes.readUInt16BE(2);
  if (length !== bytes.length) reader.refuseLength(`${bytes.length} bytes that claim ${length}`);
  const message = reader.within(reader.remaining, 'OFPBRC_BAD_LEN', (body) =>
    protocol.readBody(body, code),
  );
  return { version, xid, message };
}

/** For one who only watches, and leaves a malformed message to whoever it is meant for. */
export function readableMessage(bytes: Buffer): Message | undefined {
  try {
    return decodeMessage(bytes).message;
  } catch (error) {
    if (error instanceof MalformedMessage) return undefined;
    throw error;
  }
}

/** Cuts a TCP stream into whole messages. */
export class MessageSplitter {
  /** If it is set, a header of another version shows that the place in the stream has been lost. */
  version: number | undefined;
  private pending: Buffer = Buffer.alloc(0);

  /** Throws `MalformedMessage` at a length after which no next message can be found. */
  *split(chunk: Buffer): Generator<Buffer> {
    this.pending = this.pending.length === 0 ? chunk : Buffer.concat([this.pending, chunk]);
    while (this.pending.length >= HEADER_BYTES) {
      const length = this.pending.readUInt16BE(2);
      if (length < HEADER_BYTES) {
        throw new MalformedMessage('OFPBRC_BAD_LEN', `a message that claims ${length} bytes`);
      }
      if (!this.mayBeHeader())
        throw new MalformedMessage('OFPBRC_BAD_VERSION', 'bytes that are no header');
      if (length > this.pending.length) return;
      const message = this.pending.subarray(0, length);
      this.pending = this.pending.subarray(length);
      yield message;
    }
  }

  private mayBeHeader(): boolean {
    const [version = 0, code = 0] = this.pending;
    if (this.version === undefined || version === this.version) return true;
    return version >= OPENFLOW_10 && version <= LATEST_VERSION && code <= LAST_SYMMETRIC_CODE;
  }
}
