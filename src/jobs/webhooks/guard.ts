import { lookup } from "node:dns/promises";
import type { LookupFunction } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import ipaddr from "ipaddr.js";

const SUBMISSION_LOOKUP_MS = 2000;
const GLOBAL_IPV6 = ipaddr.parseCIDR("2000::/3");

type IpAddress = ipaddr.IPv4 | ipaddr.IPv6;

/** One entry of WEBHOOK_ALLOWED_HOSTS. */
export type AllowedHost = ({ name: string } | { range: [IpAddress, number] }) & { port?: number };

/** Reads a host name or address, with or without a port, or a CIDR range. Gives nothing if it is none of them. */
export function parseAllowedHost(entry: string): AllowedHost | undefined {
  if (ipaddr.isValidCIDR(entry)) return { range: ipaddr.parseCIDR(entry) };
  const authority = ipaddr.IPv6.isValid(entry) ? `[${entry}]` : entry;
  if (/[/@?#*\s\\]/.test(entry) || !URL.canParse(`http://${authority}`)) return undefined;
  const host = hostOf(new URL(`http://${authority}`));
  const portText = /:(\d+)$/.exec(authority)?.[1];
  const port = portText === undefined ? undefined : Number(portText);
  if (!ipaddr.isValid(host)) return { name: host, port };
  const address = ipaddr.process(host);
  return { range: [address, address.kind() === "ipv4" ? 32 : 128], port };
}

/** "public", or the kind of special range that the address lies in, such as "loopback" or "linkLocal". */
export function classifyAddress(text: string): string {
  const address = ipaddr.process(text);
  const range = address.range();
  if (range !== "unicast") return range;
  return address.kind() === "ipv4" || address.match(GLOBAL_IPV6) ? "public" : "reserved";
}

class BlockedTargetError extends Error {
  override readonly name = "BlockedTargetError";
}

/** Keeps callers from aiming the service at its own network. */
export class WebhookGuard {
  constructor(private readonly allowedHosts: AllowedHost[]) {}

  /** Why `url` is refused, if it is. A name that does not resolve now passes: each connection is checked again. */
  async objection(url: URL): Promise<string | undefined> {
    try {
      this.checkLiteral(url);
      await Promise.race([this.resolve(url), sleep(SUBMISSION_LOOKUP_MS, undefined, { ref: false })]);
      return undefined;
    } catch (error) {
      return error instanceof BlockedTargetError ? error.message : undefined;
    }
  }

  /** Throws for a refused IP literal. Sockets skip `lookup` for those. */
  checkLiteral(url: URL): void {
    if (ipaddr.isValid(hostOf(url))) this.checkAddress(url, hostOf(url));
  }

  /** The socket connects to the very addresses that were checked, so a name cannot change in between. */
  lookupFor(url: URL): LookupFunction {
    return (_host, options, callback) => {
      this.resolve(url).then(
        (found) => (options.all ? callback(null, found) : callback(null, found[0].address, found[0].family)),
        (error) => callback(error, ""),
      );
    };
  }

  private async resolve(url: URL): Promise<{ address: string; family: number }[]> {
    const found = await lookup(hostOf(url), { all: true });
    const allowed = found.filter(({ address }) => this.allows(url, address));
    if (allowed.length === 0) this.checkAddress(url, found[0].address);
    return allowed;
  }

  private checkAddress(url: URL, address: string): void {
    if (this.allows(url, address)) return;
    throw new BlockedTargetError(
      `${hostOf(url)} is not a public host (its address is of the kind "${classifyAddress(address)}"). ` +
        "To send webhooks there, list it in the service's WEBHOOK_ALLOWED_HOSTS.",
    );
  }

  private allows(url: URL, text: string): boolean {
    if (classifyAddress(text) === "public") return true;
    const address = ipaddr.process(text);
    const port = Number(url.port || (url.protocol === "https:" ? 443 : 80));
    return this.allowedHosts.some((allowed) => {
      if (allowed.port !== undefined && allowed.port !== port) return false;
      if ("name" in allowed) return allowed.name === hostOf(url);
      return allowed.range[0].kind() === address.kind() && address.match(allowed.range);
    });
  }
}

function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, "");
}
