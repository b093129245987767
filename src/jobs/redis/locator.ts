import { isIP } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { Redis, type RedisOptions } from "ioredis";
import { messageOf } from "../backend.js";
import { SharedWork } from "../turns.js";

const ASK_TIMEOUT_MS = 2000;

export interface Address {
  host: string;
  port: number;
}

export interface RedisPlace {
  url: string;
  prefix: string;
  /** More Sentinels, or more nodes of the cluster, to ask while the URL's is away. */
  otherNodes: Address[];
  sentinel?: { masterName: string; username?: string; password?: string };
}

/** Redis answers, but is set up in a way that can never work. The message says what to change. */
export class SetupError extends Error {
  override readonly name = "SetupError";
}

/** ioredis would otherwise send commands that a narrow ACL or a proxy refuses. */
export const QUIET_HANDSHAKE: RedisOptions = {
  enableReadyCheck: false,
  disableClientInfo: true,
  maintNotifications: "disabled",
};

/**
 * Finds the server that holds our keys. They all share one slot, so in a cluster too that is one server, and every
 * set-up is served by plain connections that ask here each time that they connect.
 */
export class Locator {
  private readonly named: Address;
  private readonly asking = new SharedWork<Address>();
  private nodes: Address[];
  private isStandalone = false;

  constructor(readonly place: RedisPlace) {
    const { hostname, port } = new URL(place.url);
    this.named = { host: hostname.replace(/^\[|\]$/g, ""), port: Number(port) || (place.sentinel ? 26379 : 6379) };
    this.nodes = [this.named, ...place.otherNodes];
  }

  async locate(): Promise<Address> {
    return this.isStandalone ? this.named : this.asking.join("", () => this.askInTurn());
  }

  /** The node that answered last may be cut off from the others, and know no better. */
  askAnotherNext(): void {
    this.nodes.push(...this.nodes.splice(0, 1));
  }

  /** Nodes mostly announce addresses, and their certificates then carry the name in the URL. */
  tlsFor({ host }: Address): ConnectionOptions | undefined {
    if (!this.place.url.startsWith("rediss:")) return undefined;
    return { servername: [host, this.named.host].find((name) => isIP(name) === 0) };
  }

  private async askInTurn(): Promise<Address> {
    const failures: unknown[] = [];
    while (failures.length < this.nodes.length) {
      try {
        return await this.ask(this.nodes[0]);
      } catch (error) {
        failures.push(error);
        this.askAnotherNext();
      }
    }
    throw failures.find((error) => error instanceof SetupError) ?? failures[0];
  }

  private async ask(node: Address): Promise<Address> {
    const { url, sentinel } = this.place;
    const options: RedisOptions = {
      ...node,
      ...QUIET_HANDSHAKE,
      ...(sentinel && { username: sentinel.username ?? "", password: sentinel.password ?? "" }),
      db: 0,
      tls: this.tlsFor(node),
      retryStrategy: null,
      connectTimeout: ASK_TIMEOUT_MS,
      commandTimeout: ASK_TIMEOUT_MS,
      disconnectTimeout: 0,
    };
    // What comes first wins, so the URL gives only what the options leave open.
    const redis = new (Redis as unknown as new (first: RedisOptions, url: string) => Redis)(options, url);
    let firstError: unknown;
    redis.on("error", (error) => {
      firstError ??= error;
    });
    try {
      return await (sentinel ? this.askSentinel(redis, sentinel.masterName) : this.askServer(redis, node));
    } catch (error) {
      const cause = firstError ?? error;
      if (sentinel && /WRONGPASS|NOAUTH|NOPERM/.test(messageOf(cause))) {
        throw new SetupError(`A Sentinel refused us. Check REDIS_SENTINEL_USERNAME and REDIS_SENTINEL_PASSWORD.`);
      }
      throw cause;
    } finally {
      redis.disconnect();
    }
  }

  private async askSentinel(redis: Redis, masterName: string): Promise<Address> {
    if ((await modeOf(redis)) !== "sentinel") {
      throw new SetupError("With REDIS_SENTINEL_MASTER set, REDIS_URL and REDIS_NODES must name Sentinels.");
    }
    const master = (await redis.call("SENTINEL", "get-master-addr-by-name", masterName)) as string[] | null;
    if (!master) throw new SetupError(`REDIS_SENTINEL_MASTER: the Sentinels watch no master named "${masterName}".`);
    const others = (await redis.call("SENTINEL", "sentinels", masterName).catch(() => [])) as string[][];
    this.learn(others.map((other) => ({ host: fieldOf(other, "ip"), port: Number(fieldOf(other, "port")) })));
    return { host: master[0], port: Number(master[1]) };
  }

  private async askServer(redis: Redis, node: Address): Promise<Address> {
    const { url, prefix, otherNodes } = this.place;
    const mode = await modeOf(redis);
    if (mode === "sentinel") {
      throw new SetupError("REDIS_URL names a Sentinel. Set REDIS_SENTINEL_MASTER to the name of its master.");
    }
    if (mode !== "cluster") {
      if (otherNodes.length > 0)
        throw new SetupError("REDIS_NODES is for Sentinel or Cluster, but this is one server.");
      this.isStandalone = true;
      return node;
    }
    if (!/^[^{]*\{[^}]+\}/.test(prefix)) {
      throw new SetupError("REDIS_URL names a cluster, so REDIS_PREFIX needs a hash tag, such as {gridcommit}.");
    }
    if (Number(new URL(url).pathname.slice(1)) > 0) {
      throw new SetupError("REDIS_URL names a cluster, which has only database 0. Leave the number out.");
    }
    const slot = Number(await redis.call("CLUSTER", "KEYSLOT", prefix));
    const ranges = (await redis.call("CLUSTER", "SLOTS")) as [number, number, ...[string | null, number][]][];
    const toAddress = ([host, port]: [string | null, number]): Address => ({ host: host || node.host, port });
    this.learn(ranges.flatMap(([, , ...servers]) => servers.map(toAddress)));
    const range = ranges.find(([first, last]) => first <= slot && slot <= last);
    if (!range) throw new Error(`no node of the cluster serves slot ${slot}`);
    return toAddress(range[2]);
  }

  /** Nodes that have left are forgotten, unless the settings name them. */
  private learn(others: Address[]): void {
    const all = [this.nodes[0], ...others, this.named, ...this.place.otherNodes];
    this.nodes = [...new Map(all.map((node) => [`${node.host} ${node.port}`, node])).values()];
  }
}

/** HELLO, since no ACL can forbid it. A server too old for it, or a proxy, counts as one server. */
async function modeOf(redis: Redis): Promise<string> {
  const hello = await redis.call("HELLO", "2").catch((error) => {
    if (/^ERR unknown command|^NOPROTO/i.test(messageOf(error))) return [];
    throw error;
  });
  return fieldOf(hello as string[], "mode");
}

function fieldOf(namesAndValues: string[], name: string): string {
  return namesAndValues.find((_, index) => index % 2 === 1 && namesAndValues[index - 1] === name) ?? "";
}
