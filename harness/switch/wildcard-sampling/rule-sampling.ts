// Sampling of wildcard rules, after "Which Flows Are Hiding Behind My Wildcard Rule?".
import { ALL_ONES_64, ALL_TABLES } from '../../openflow/reserved.js';
import { flowStatsQuery } from '../../openflow/rules.js';
import {
  requestBody,
  sampleBody,
  type SamplingRequest,
} from '../../openflow/sampling/structures.js';
import { isExact } from '../../openflow/v10/match.js';
import { isExpressible } from '../../openflow/versions.js';
import type { Extension, Peer, VendorBody } from '../control/extension.js';
import type { TableHost } from '../flows/flow-tables.js';
import type { Flow } from '../flows/flow.js';
import type { Packet } from '../frames/packet.js';
import type { ExportParts, Picker } from '../sampling/export-parts.js';
import { Allowance } from './allowance.js';
import type { WildcardParts } from './wildcard-parts.js';

/** As much as a packet-in holds by default. */
const HEADER_BYTES = 128;

interface Mark {
  pick: Picker;
  allowance: Allowance;
  /** Who asked. */
  peer: Peer;
}

export class RuleSampling implements Extension {
  readonly vendorId: number;
  /** A mark goes with its rule. */
  private readonly marks = new WeakMap<Flow, Mark>();

  constructor(private readonly datapath: TableHost<WildcardParts & ExportParts>) {
    this.vendorId = datapath.parts.samplingNumbers.samplingVendorId;
  }

  stats({ subtype, data }: VendorBody, peer: Peer): VendorBody[] | undefined {
    const { parts, nowMs } = this.datapath;
    if (subtype !== parts.samplingNumbers.samplingRequestSubtype) return undefined;
    const request = parts.readSamplingRequest(requestBody.decode(data));
    for (const flow of this.rulesOf(request)) {
      if (request.period === 0) this.marks.delete(flow);
      else
        this.marks.set(flow, {
          pick: parts.newPicker(request.period),
          allowance: new Allowance(request, parts.firstSamplingTokens(request.bucketSize), nowMs()),
          peer,
        });
    }
    return [{ subtype, data: Buffer.alloc(0) }];
  }

  onMatch(flow: Flow, packet: Packet): void {
    const mark = this.marks.get(flow);
    if (!mark) return;
    if (mark.allowance.isOver(packet.atMs)) this.marks.delete(flow);
    else
      for (let left = mark.pick(packet); left > 0 && mark.allowance.spend(packet.atMs); left--)
        this.report(mark, flow, packet);
  }

  /** Those that a request for flow statistics would list, but for the exact ones. */
  private rulesOf({ match, tableId, outPort }: SamplingRequest): Flow[] {
    const { flows, parts } = this.datapath;
    // OpenFlow 1.0 sees one table here, as number 0.
    if (tableId !== 0 && tableId !== ALL_TABLES) return [];
    return flows
      .select(flowStatsQuery({ match, outPort, tableId: parts.firstTable }))
      .filter((flow) => !isExact(flow.match));
  }

  private report({ allowance, peer }: Mark, { cookie }: Flow, { received, inPort }: Packet): void {
    const { samplingNumbers, reportRuleSample } = this.datapath.parts;
    const data = received.subarray(0, HEADER_BYTES);
    // The lengths are as the paper's text has them. Its figure's comments swap the two.
    const sample = reportRuleSample({
      totalLength: data.length,
      sampleLength: Math.min(received.length, 0xffff),
      inPort,
      isBucketEmpty: allowance.isEmpty,
      cookie: cookie === 0n ? ALL_ONES_64 : cookie,
      data,
    });
    if (!sample) return;
    const subtype = samplingNumbers.samplingMessageSubtype;
    // A port whose number needs more than 16 bits cannot be named.
    isExpressible(() =>
      peer.notify({
        type: 'experimenter',
        experimenter: this.vendorId,
        subtype,
        data: sampleBody.encode(sample),
      }),
    );
  }
}
