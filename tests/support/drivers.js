// A shipped driver, used without a topology file. `written` is what would stand under `device`.
import { configuredDriver } from '../../dist/harness/drivers/registry.js';
import { startDevice, undoLogPlaceOf } from '../../dist/harness/drivers/start.js';
import { leftoversOf } from '../../dist/harness/system/undo-log-file.js';

const sourceOf = (written) => ({ module: written.driver, written });

export const startDriver = (written, site) => startDevice(sourceOf(written), site);

export const commandPlan = async (written, cabling) =>
  (await configuredDriver(sourceOf(written))).dryRun(cabling);

export const checkLogin = async (written) =>
  (await configuredDriver(sourceOf(written))).checkLogin();

export const leftoversOn = async (written) =>
  leftoversOf(undoLogPlaceOf((await configuredDriver(sourceOf(written))).facts, []));
