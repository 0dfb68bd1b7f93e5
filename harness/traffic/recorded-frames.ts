import { readCapture } from '../packet/capture-reader.js';
import { CaptureFileError, LINKTYPE_ETHERNET } from '../packet/captured-frame.js';
import { controlProtocolOf } from '../packet/control-protocols.js';
import { ETHERNET_BYTES } from '../packet/headers.js';

/** A replay uses the start of a capture, up to this many frames. */
export const MAX_REPLAY_FRAMES = 20_000;
const LONGEST_FRAME_BYTES = 1514;
const SHORTEST_FRAME_BYTES = 60;

export interface RecordedFrames {
  frames: Buffer[];
  /** Frames that no standard port forwards: oversized ones, and a bridge's own protocols. */
  skipped: number;
}

/** A capture's frames, ready to send. Those that were cut short are padded to their wire length. */
export async function loadRecordedFrames(path: string): Promise<RecordedFrames> {
  const loaded: RecordedFrames = { frames: [], skipped: 0 };
  for await (const { linkType, wireBytes, data } of readCapture(path)) {
    if (linkType !== LINKTYPE_ETHERNET) {
      throw new CaptureFileError(
        `${path} has link type ${linkType}; only Ethernet (1) can be replayed.`,
      );
    }
    if (wireBytes > LONGEST_FRAME_BYTES || data.length < ETHERNET_BYTES || controlProtocolOf(data))
      loaded.skipped++;
    else loaded.frames.push(Buffer.concat([data], Math.max(wireBytes, SHORTEST_FRAME_BYTES)));
    if (loaded.frames.length === MAX_REPLAY_FRAMES) break;
  }
  if (loaded.frames.length === 0) {
    throw new CaptureFileError(
      `${path} holds no frame of ${LONGEST_FRAME_BYTES} bytes or less that a switch forwards.`,
    );
  }
  return loaded;
}
