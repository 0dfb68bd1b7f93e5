import { declareModifyCases } from './policing/modify.js';
import { meterFamily } from './policed-path.js';

declareModifyCases(meterFamily);
