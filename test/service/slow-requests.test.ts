import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { pino } from "pino";
import { Registry } from "prom-client";
import { expect, onTestFinished, test } from "vitest";
import { createServer } from "../../src/http/server.js";

test.each([
  ["headers", "POST /v1/jobs HTTP/1.1\r\nhost: localhost\r\n"],
  ["body", "POST /v1/jobs HTTP/1.1\r\nhost: localhost\r\ncontent-type: text/plain\r\ncontent-length: 9\r\n\r\n{"],
])("a request that never ends its %s gets a 408 as a problem", async (_, start) => {
  const app = createServer(pino({ enabled: false }), new Registry());
  onTestFinished(() => app.close());
  app.addContentTypeParser("*", { parseAs: "buffer" }, async (_request, body) => body);
  app.post("/v1/jobs", async () => ({}));
  expect(app.server).toMatchObject({ headersTimeout: 60_000, requestTimeout: 300_000 });
  Object.assign(app.server, { headersTimeout: 100, requestTimeout: 200, connectionsCheckingInterval: 20 });
  const { port } = new URL(await app.listen({ host: "127.0.0.1", port: 0 }));

  const socket = connect(Number(port), "127.0.0.1");
  socket.write(start);
  const [head, body] = (await text(socket)).split("\r\n\r\n");
  expect(head).toMatch(/^HTTP\/1.1 408 .*application\/problem\+json/s);
  expect(JSON.parse(body)).toMatchObject({ status: 408, code: "timeout" });
});
