import { declareRateCases, declareUnderRateCases } from './policing/rate.js';
import { meterFamily } from './policed-path.js';

declareRateCases(meterFamily);
declareUnderRateCases(meterFamily);
