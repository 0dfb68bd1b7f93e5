import { declareBurstCases, declareRefillCases } from './policing/burst.js';
import { meterFamily } from './policed-path.js';

declareBurstCases(meterFamily);
declareRefillCases(meterFamily);
