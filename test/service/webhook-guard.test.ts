// Only pure functions are called here: nothing is looked up, and nothing is connected to.
import { expect, test } from "vitest";
import { classifyAddress, parseAllowedHost, WebhookGuard } from "../../src/jobs/webhooks/guard.js";
import { retryDelayMs } from "../../src/jobs/webhooks/sender.js";

test.each([
  ["127.8.9.1", "loopback"],
  ["::1", "loopback"],
  ["0.0.0.0", "unspecified"],
  ["::", "unspecified"],
  ["10.1.2.3", "private"],
  ["172.31.255.255", "private"],
  ["192.168.0.1", "private"],
  ["::ffff:10.1.2.3", "private"],
  ["100.64.0.1", "carrierGradeNat"],
  ["169.254.1.1", "linkLocal"],
  ["fe80::1", "linkLocal"],
  ["fd12::1", "uniqueLocal"],
  ["224.0.0.1", "multicast"],
  ["64:ff9b::a01:203", "rfc6052"],
  ["2002:a01:203::", "6to4"],
  ["::a01:203", "reserved"],
  ["172.32.0.1", "public"],
  ["2a00::1", "public"],
])("%s is %s", (address, kind) => {
  expect(classifyAddress(address)).toBe(kind);
});

test.each([
  ["127.0.0.1", "http://127.0.0.1:9000", true],
  ["127.0.0.1", "http://127.0.0.2:9000", false],
  ["127.0.0.1:9000", "http://127.0.0.1:9000", true],
  ["127.0.0.1:9000", "http://127.0.0.1:9001", false],
  ["127.0.0.1:80", "http://127.0.0.1", true],
  ["127.0.0.1:80", "https://127.0.0.1", false],
  ["127.0.0.0/24", "http://127.0.0.200", true],
  ["127.0.0.0/24", "http://[::1]", false],
  ["::1", "http://[::1]:9000", true],
  ["[::1]:9000", "http://[::1]:9000", true],
  ["localhost", "http://127.0.0.1", false],
])("with %s allowed, %s passes: %s", (entry, url, passes) => {
  const check = () => new WebhookGuard([parseAllowedHost(entry)]).checkLiteral(new URL(url));
  if (passes) expect(check).not.toThrow();
  else expect(check).toThrow("WEBHOOK_ALLOWED_HOSTS");
});

test("retries back off from about a second to hours", () => {
  expect(retryDelayMs(1) / 1000).toBeCloseTo(1, 0);
  expect(retryDelayMs(19) / (6 * 3_600_000)).toBeCloseTo(1, 0);
});
