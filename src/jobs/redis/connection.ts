import { createConnection, Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { AbstractConnector, type Command, Redis, type RedisOptions, ReplyError } from "ioredis";
import { messageOf, UnavailableError } from "../backend.js";
import { type Address, type Locator, QUIET_HANDSHAKE } from "./locator.js";

export const TIMEOUT_MS = 2500;
const HEARTBEAT_MS = 2000;
const REFUSAL_PAUSE_MS = 1000;
/** Replies of a server that is no longer the one to talk to. */
const WRONG_SERVER = /\b(READONLY|MOVED|CLUSTERDOWN|MASTERDOWN|UNBLOCKED)\b/;

/** Fails a command promptly while Redis is away or frozen, and never sends it again behind the caller's back. */
export const PROMPT: RedisOptions = {
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  commandTimeout: TIMEOUT_MS,
  socketTimeout: TIMEOUT_MS,
};

/** The same with time for a large document. */
export const BULK: RedisOptions = { ...PROMPT, commandTimeout: 120_000, socketTimeout: 20_000 };

/** Holds commands until Redis is back, as BullMQ's workers need. Their blocking reads must be shorter than this. */
export const PATIENT: RedisOptions = { maxRetriesPerRequest: null, socketTimeout: 6000 };

/** A process's connections to Redis. They notice silence, and move together when another server takes over. */
export class Connections {
  private readonly all = new Set<Redis>();
  private readonly heartbeat = setInterval(() => this.beat(), HEARTBEAT_MS).unref();
  private address: Address | undefined;
  private lastMoveMs = -Infinity;

  constructor(private readonly locator: Locator) {}

  get areReady(): boolean {
    return [...this.all].every(({ status }) => status === "ready" || status === "end");
  }

  open(options: RedisOptions): Redis {
    const redis = new Redis(this.locator.place.url, {
      ...QUIET_HANDSHAKE,
      Connector: connectorTo(this.locator, (address) => this.arriveAt(address)),
      retryStrategy: (tries: number) => Math.min(100 * tries, 1000),
      reconnectOnError: (error: Error) => {
        if (WRONG_SERVER.test(error.message)) this.reconnectSoon();
        return false;
      },
      keepAlive: 10_000,
      connectTimeout: TIMEOUT_MS,
      ...options,
    } as object);
    // BullMQ makes its blocking connection this way.
    redis.duplicate = ((override?: RedisOptions) => this.open({ ...options, ...override })) as Redis["duplicate"];
    if (options.maxRetriesPerRequest === null) slowRefusals(redis);
    this.all.add(redis);
    // The main connection reports outages for all.
    return redis.on("error", (error) => {
      // ioredis would carry on in database 0, among another service's jobs.
      if (isDatabaseRefused(error)) redis.disconnect(true);
    });
  }

  /** Drops every connection, so that each asks afresh where to go. Once in a heartbeat at most. */
  reconnectSoon(): void {
    if (performance.now() - this.lastMoveMs < HEARTBEAT_MS) return;
    this.lastMoveMs = performance.now();
    this.locator.askAnotherNext();
    // The reply that asked for this still has to reach its caller.
    setImmediate(() => this.dropAll());
  }

  close(): void {
    clearInterval(this.heartbeat);
    for (const redis of this.all) redis.disconnect();
  }

  private arriveAt(address: Address): void {
    const hasMoved = this.address && (address.host !== this.address.host || address.port !== this.address.port);
    this.address = address;
    if (hasMoved) this.dropAll();
  }

  private dropAll(): void {
    for (const redis of this.all) if (redis.status === "ready" || redis.status === "connect") redis.stream.destroy();
  }

  /** A socket's timeout runs only while a reply is due, so an idle one must ask for one. */
  private beat(): void {
    for (const redis of this.all) {
      if (redis.status === "ready" && redis.commandQueue.length === 0) redis.ping().catch(() => {});
    }
    // After a Sentinel's failover the old master takes writes for some seconds more, and they are lost.
    if (!this.locator.place.sentinel) return;
    this.locator
      .locate()
      .then((address) => this.arriveAt(address))
      .catch(() => {});
  }
}

function connectorTo(locator: Locator, onLocated: (address: Address) => void): RedisOptions["Connector"] {
  return class extends AbstractConnector {
    private readonly family: number | undefined;

    constructor(options: unknown) {
      super(TIMEOUT_MS);
      this.family = (options as RedisOptions).family;
    }

    async connect(): Promise<Socket> {
      this.connecting = true;
      this.firstError = undefined;
      try {
        const address = await locator.locate();
        onLocated(address);
        const target = { ...address, family: this.family };
        const tls = locator.tlsFor(address);
        if (this.connecting) this.stream = tls ? connectTls({ ...target, ...tls }) : createConnection(target);
      } catch (error) {
        // ioredis tries again after a dead socket, but never after a rejection.
        this.firstError = error as Error;
        this.stream = new Socket().destroy();
      }
      if (!this.connecting) throw new Error("Connection is closed.");
      return this.stream.on("error", () => {});
    }
  };
}

/** BullMQ sends a refused command again at once, so the refusal itself is held back. */
function slowRefusals(redis: Redis): void {
  const send = redis.sendCommand.bind(redis);
  redis.sendCommand = (command: Command, stream) => {
    const { reject } = command;
    command.reject = (error) => {
      const isRefusal = error instanceof ReplyError && redis.status === "ready" && !/^NOSCRIPT/.test(error.message);
      if (isRefusal) setTimeout(reject, REFUSAL_PAUSE_MS, error);
      else reject(error);
    };
    return send(command, stream);
  };
}

export function isDatabaseRefused(error: unknown): boolean {
  return error instanceof ReplyError && (error as { command?: { name: string } }).command?.name === "select";
}

export async function orUnavailable<Value>(command: Promise<Value>): Promise<Value> {
  try {
    return await command;
  } catch (error) {
    const reason = messageOf(error)
      .replace(/^(Stream isn't writeable|Reached the max retries).*/s, "no connection")
      .replace(/\.? script: \w+, on .*/s, "");
    throw new UnavailableError(`Redis is unavailable (${reason}).`);
  }
}
