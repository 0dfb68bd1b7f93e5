import { declareBurstCases, declareRefillCases } from '../meter/policing/burst.js';
import { Family } from '../meter/policing/family.js';
import { declareModifyCases } from '../meter/policing/modify.js';
import { declareRateCases, declareUnderRateCases } from '../meter/policing/rate.js';
import { declareSharingCases } from '../meter/policing/sharing.js';
import { DESCRIPTION } from './proposal.js';

const family = new Family(
  'limiter',
  { rate: DESCRIPTION, burst: DESCRIPTION, modify: DESCRIPTION, sharing: DESCRIPTION },
  {
    only: [
      'rate.counted-bytes',
      'rate.kbps-10m',
      'rate.pktps-1k',
      'rate.under-kbps',
      'burst.kilobits',
      'burst.packets',
      'burst.refill',
      'modify.faster',
      'modify.unit',
      'sharing.one-limiter',
      'sharing.independent',
      'sharing.series',
    ],
  },
);

declareRateCases(family);
declareUnderRateCases(family);
declareBurstCases(family);
declareRefillCases(family);
declareModifyCases(family);
declareSharingCases(family);
