import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

/** A webhook receiver on loopback. `answer` gives a status, `[status, headers]`, or nothing to stay silent. */
export async function startReceiver(answer = () => 204) {
  const calls = [];
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => "");
    if (body === "") return;
    const call = { path: request.url, headers: request.headers, body, event: JSON.parse(body) };
    calls.push(call);
    const [status, headers] = [answer(call, calls)].flat();
    if (status) response.writeHead(status, headers).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  return { calls, port, url: `http://127.0.0.1:${port}/hook`, close };
}
