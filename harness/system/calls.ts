// Requests between two of the project's own processes: one line of JSON each way, on a Unix socket.
import { once } from 'node:events';
import { connect, createServer, type Server } from 'node:net';
import { createInterface } from 'node:readline';

type Reply<Answer> = { answer: Answer } | { error: string };

/** Requests are served one at a time, in the order of their coming. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- It names what is parsed.
export async function serveRequests<Request>(
  path: string,
  answer: (request: Request) => unknown,
): Promise<Server> {
  const parse: (line: string) => Request = JSON.parse;
  const replyTo = async (line: string): Promise<Reply<unknown>> => {
    try {
      return { answer: await answer(parse(line)) };
    } catch (error) {
      return { error: error instanceof Error ? error.message : String(error) };
    }
  };
  let served = Promise.resolve();
  const server = createServer((socket) => {
    createInterface(socket)
      .on('error', () => socket.destroy())
      .once('line', (line) => {
        served = served.then(
          async () => void socket.end(`${JSON.stringify(await replyTo(line))}\n`),
        );
      });
    socket.on('error', () => socket.destroy());
  });
  await once(server.listen(path), 'listening');
  return server;
}

/** Throws the server's error, in its words. */
export async function sendRequest<Answer>(path: string, request: object): Promise<Answer> {
  const socket = connect(path).setEncoding('utf8');
  socket.write(`${JSON.stringify(request)}\n`);
  let text = '';
  for await (const chunk of socket) text += String(chunk);
  if (!text.endsWith('\n')) throw new Error(`The process behind ${path} ended without an answer.`);
  const parse: (line: string) => Reply<Answer> = JSON.parse;
  const reply = parse(text);
  if ('error' in reply) throw new Error(reply.error);
  return reply.answer;
}
