// The process of a ProCurve's stand-in: an SSH server, a command line, and a switch that obeys it.
import type { Readable } from 'node:stream';
import { serveStandIn, type StandInDevice } from '../../ssh/stand-in/serve.js';
import { configCommands } from './config-commands.js';
import { Configuration } from './configuration.js';
import { Console, type ConsoleOptions } from './console.js';
import { Forwarding } from './forwarding.js';
import { standInSchema } from './launch.js';
import { showCommands } from './show-commands.js';
import { runCommand } from './syntax.js';

const REFUSED = { output: 'The command cannot be carried out now.' };

async function* keysOf(terminal: Readable): AsyncGenerator<string> {
  try {
    for await (const chunk of terminal) yield* String(chunk);
  } catch {
    // A connection that broke is one that has ended.
  }
}

await serveStandIn(async (device, gate, folder): Promise<StandInDevice> => {
  const { cables, release, managerPassword, startup } = standInSchema.parse(device);
  const config = new Configuration(release);
  for (const line of startup) runCommand(configCommands, config, line);
  const forwarding = new Forwarding(config, cables, folder);
  let followed = forwarding.follow();
  await followed;
  const obeyInTurn: ConsoleOptions['gate'] = (line, obey) =>
    gate(
      line,
      async () => {
        const outcome = obey();
        await (followed = followed.then(() => forwarding.follow()));
        return outcome;
      },
      REFUSED,
    );
  const shows = showCommands(forwarding);
  return {
    configuration: () => `${config.text()}\n; Written to flash ${config.saves} times\n`,
    shell(terminal, { rows }): void {
      const send = (bytes: string): void => void terminal.write(bytes);
      const options = { config, shows, managerPassword, rows, send, keys: keysOf(terminal) };
      void new Console({ ...options, gate: obeyInTurn }).run().then(() => terminal.end());
    },
  };
});
