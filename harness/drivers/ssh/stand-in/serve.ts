// The SSH server of a stand-in's process. What its commands mean is the vendor's part.
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import ssh2, { type Algorithms, type Connection, type ServerChannel, type Session } from 'ssh2';
import { STAND_IN_BANNER } from '../login.js';
import type { CommandResult } from '../session.js';
import { StandInFolder, startSchema } from './folder.js';

/**
 * Every command goes through this, which records it and lets an arranged incident meet it.
 * It gives `refused` or what `obey` gives, or never ends.
 */
export type Gate = <T>(command: string, obey: () => T | Promise<T>, refused: T) => Promise<T>;

export interface StandInDevice {
  /** The whole configuration, as text that is equal whenever the configuration is. */
  configuration(): string;
  exec?(command: string): Promise<CommandResult>;
  shell?(terminal: ServerChannel, size: { cols: number; rows: number }): void;
}

const OLD_ALGORITHMS: Algorithms = {
  kex: ['diffie-hellman-group14-sha1'],
  serverHostKey: ['ssh-rsa'],
  cipher: ['aes128-cbc'],
  hmac: ['hmac-sha1'],
};

function serveSession(session: Session, device: StandInDevice): void {
  let size = { cols: 80, rows: 24 };
  session.on('pty', (accept, _, { cols, rows }) => {
    size = { cols, rows };
    accept();
  });
  if (device.shell) session.on('shell', (accept) => device.shell?.(accept(), size));
  if (!device.exec) return;
  session.on('exec', (accept, _, { command }) => {
    const channel = accept();
    void device.exec?.(command).then(({ status, stdout, stderr }) => {
      channel.stderr.write(stderr, () =>
        channel.write(stdout, () => {
          channel.exit(status);
          channel.end();
        }),
      );
    });
  });
}

/** `build` gets the `device` of the request that launched this process. */
export async function serveStandIn(
  build: (settings: unknown, gate: Gate, folder: string) => StandInDevice | Promise<StandInDevice>,
): Promise<void> {
  const folder = new StandInFolder(process.argv[2] ?? '');
  const start = startSchema.parse(JSON.parse(folder.read('start')));
  const sockets = new Set<Socket>();
  const never = new Promise<never>(() => undefined);
  const gate: Gate = async (command, obey, refused) => {
    appendFileSync(folder.pathOf('commands'), `${command.replaceAll('\n', ' ')}\n`);
    const arranged = folder.incident();
    const isMet = arranged && !arranged.hasHappened && new RegExp(arranged.on).test(command);
    const kind = isMet ? arranged.kind : undefined;
    const answer = kind === 'refuse' || kind === 'stall' ? refused : await obey();
    folder.write('configuration', device.configuration());
    if (isMet) folder.arrange({ ...arranged, hasHappened: true });
    if (kind === 'drop' || kind === 'vanish') for (const socket of sockets) socket.destroy();
    return kind === undefined || kind === 'refuse' ? answer : never;
  };
  const device = await build(start.device, gate, folder.path);
  folder.write('configuration', device.configuration());

  const admit = (client: Connection): void => {
    client.on('error', () => undefined);
    client.on('authentication', (attempt) => {
      const isRight = attempt.method === 'password' && attempt.password === start.password;
      if (isRight && attempt.username === start.user) attempt.accept();
      else attempt.reject(['password']);
    });
    client.on('session', (accept) => serveSession(accept(), device));
  };
  const algorithms = start.isOld ? OLD_ALGORITHMS : undefined;
  const ssh = new ssh2.Server(
    { hostKeys: [start.hostKey], banner: STAND_IN_BANNER, algorithms },
    admit,
  );
  const listener = createServer({ noDelay: true }, (socket) => {
    const incident = folder.incident();
    sockets.add(socket.once('close', () => sockets.delete(socket)));
    if (incident?.kind === 'vanish' && incident.hasHappened) socket.destroy();
    else ssh.injectSocket(socket);
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const address = listener.address();
  if (typeof address === 'object' && address) folder.write('port', `${address.port}`);
}
