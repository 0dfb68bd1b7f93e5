// A flow's instructions, checked and ready to run.
import { type Instruction, instruction as instructionLayout } from '../../openflow/v13/actions.js';
import type { Step } from '../frames/packet.js';
import { isExperimenter, refuse } from '../refusal.js';
import { compileActions } from './actions.js';
import type { Criteria } from './criteria.js';
import type { Program } from './flow.js';
import type { ActionTarget } from './step.js';

export const TABLE_COUNT = 254;

export function compileProgram(
  instructions: Instruction[],
  tableId: number,
  scope: { datapath: ActionTarget; criteria: Criteria },
): Program {
  const program: Program = { instructions, applied: [], clearsActions: false, written: [] };
  const seen = new Set<Instruction['type']>();
  for (const one of instructions) {
    // OpenFlow 1.3 forbids a repeat, but has no code of its own for it.
    if (seen.has(one.type)) refuse('OFPBIC_UNSUP_INST');
    seen.add(one.type);
    switch (one.type) {
      case 'meter':
        scope.datapath.meters.requireUsable(one.meterId);
        program.meterId = one.meterId;
        break;
      case 'applyActions':
        program.applied = compileActions(one.actions, scope);
        break;
      case 'clearActions':
        program.clearsActions = true;
        break;
      case 'writeActions':
        program.written = compileActions(one.actions, scope);
        break;
      case 'writeMetadata':
        program.metadata = { value: one.metadata & one.mask, mask: one.mask };
        break;
      case 'gotoTable':
        if (one.tableId <= tableId || one.tableId >= TABLE_COUNT) refuse('OFPBIC_BAD_TABLE_ID');
        program.nextTable = one.tableId;
        break;
      default:
        refuse(
          isExperimenter(instructionLayout, one)
            ? 'OFPBIC_BAD_EXPERIMENTER'
            : 'OFPBIC_UNKNOWN_INST',
        );
    }
  }
  return program;
}

export function stepsOf({ applied, written }: Program): Step[] {
  return [...applied, ...written];
}
