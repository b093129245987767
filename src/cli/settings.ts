import { availableParallelism } from "node:os";
import { z } from "zod";
import type { ApiKey } from "../http/access.js";
import { isHttpUrl } from "../http/bodies.js";
import { hostNameOf, isLoopback } from "../http/hosts.js";
import type { Address } from "../jobs/redis/locator.js";
import { parseAllowedHost } from "../jobs/webhooks/guard.js";
import { isUsableSecret, SECRET_RULE } from "../jobs/webhooks/secret.js";
import { DEFAULT_MAX_BATCH_UNIT_PERIODS, DEFAULT_SIZE_LIMITS } from "../scenario/size.js";

export type Role = "serve" | "api" | "worker";

/** The service cannot start as it is set up. The message names each variable at fault, and never a secret. */
export class SettingsError extends Error {
  override readonly name = "SettingsError";
}

const SHORTEST_KEY = 16;
const KEY_RULE = `must have a key of at least ${SHORTEST_KEY} characters. Make one with: openssl rand -hex 24`;
const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"] as const;

const number = (min: number, max: number, kind = "number"): z.ZodCoercedNumber =>
  z.coerce
    .number({ error: `Must be a ${kind} from ${min} to ${max}.` })
    .min(min)
    .max(max);
const whole = (min: number, max: number): z.ZodCoercedNumber => number(min, max, "whole number").int();

const apiKeys = z.string().transform((text, context): ApiKey[] => {
  const keys: ApiKey[] = [];
  text.split(",").forEach((entry, index) => {
    const [, name, key] = /^([^:\s]+):([!-~]+)$/.exec(entry.trim()) ?? [];
    if (!key) context.addIssue(`Entry ${index + 1} must be name:key, with no spaces and an ASCII key.`);
    else if (key.length < SHORTEST_KEY) context.addIssue(`Entry ${index + 1} ${KEY_RULE}`);
    else if (keys.some((other) => other.key === key)) context.addIssue(`Entry ${index + 1} repeats a key.`);
    else keys.push({ name, key });
  });
  return keys;
});

const listOf = <Entry>(read: (text: string) => Entry | undefined, kind: string): z.ZodType<Entry[], string> =>
  z.string().transform((text, context) =>
    text
      .split(",")
      .map((entry) => entry.trim())
      .filter((entry) => entry !== "")
      .flatMap((entry) => {
        const value = read(entry);
        if (!value) context.addIssue(`"${entry}" must be ${kind}.`);
        return value ?? [];
      }),
  );

const nodes = z.string().transform((text, context): Address[] =>
  text.split(",").flatMap((entry, index) => {
    const [, name, address, port] = /^(?:([\w.-]+)|\[([\da-f:.]+)\]):(\d{1,5})$/i.exec(entry.trim()) ?? [];
    if (port && Number(port) <= 65535) return { host: name ?? address, port: Number(port) };
    context.addIssue(`Entry ${index + 1} must be host:port.`);
    return [];
  }),
);

const settingsSchema = z.object({
  HOST: z.string().default("127.0.0.1"),
  PORT: whole(0, 65535).default(8080),
  WORKER_PORT: whole(0, 65535).default(0),
  PUBLIC_URL: z
    .string()
    .refine(isHttpUrl, "Must be an http or https URL.")
    .transform((url) => url.replace(/\/+$/, ""))
    .optional(),
  REDIS_URL: z
    .string()
    .refine(isRedisUrl, "Must be redis://[user:password@]host[:port][/database], or rediss:// for TLS.")
    .optional(),
  REDIS_PREFIX: z
    .string()
    .regex(/^[\w.{}-]+$/, "Must be made of letters, digits and _ . - { }.")
    .default("gridcommit"),
  REDIS_NODES: nodes.default([]),
  REDIS_SENTINEL_MASTER: z.string().optional(),
  REDIS_SENTINEL_USERNAME: z.string().optional(),
  REDIS_SENTINEL_PASSWORD: z.string().optional(),
  DATA_DIR: z.string().default("data"),
  WORKER_CONCURRENCY: whole(1, 256).default(Math.min(4, Math.max(1, availableParallelism() - 1))),
  WORKER_LEASE_SECONDS: number(1, 3600).default(10),
  QUEUE_ORDER: z.enum(["fair", "global"], { error: "Must be fair or global." }).default("fair"),
  // From 2,048 on, V8 lets a heap grow to four times what is live before it collects. Below, to twice at most.
  SOLVER_MEMORY_MB: whole(32, 1_000_000).default(2047),
  SHUTDOWN_GRACE_SECONDS: number(0, 86_400).default(5),
  JOB_RETENTION_HOURS: number(0.0001, 1_000_000).default(168),
  API_KEYS: apiKeys.default([]),
  ALLOWED_HOSTS: listOf(hostNameOf, "a host name or address").default([]),
  ALLOW_UNAUTHENTICATED: z.stringbool({ error: "Must be true or false." }).default(false),
  WEBHOOK_SECRET: z.string().refine(isUsableSecret, SECRET_RULE).optional(),
  WEBHOOK_ALLOWED_HOSTS: listOf(
    parseAllowedHost,
    "a host name or address, with or without :port, or a CIDR range",
  ).default([]),
  WEBHOOK_TIMEOUT_SECONDS: number(0.1, 300).default(15),
  MAX_BODY_MB: number(0.001, 480).default(64),
  MAX_JSON_DEPTH: whole(8, 64).default(32),
  MAX_UNIT_PERIODS: whole(1, 1e9).default(DEFAULT_SIZE_LIMITS.maxUnitPeriods),
  MAX_ROLLING_UNIT_PERIODS: whole(1, 1e9).default(DEFAULT_SIZE_LIMITS.maxRollingUnitPeriods),
  MAX_BATCH_UNIT_PERIODS: whole(1, 1e12).default(DEFAULT_MAX_BATCH_UNIT_PERIODS),
  MAX_TIME_LIMIT_SECONDS: number(1, 1e6).default(21_600),
  MAX_QUEUED_JOBS: whole(1, 1e7).default(20_000),
  MAX_OPEN_STREAMS: whole(1, 1e6).default(1000),
  STALL_TIMEOUT_SECONDS: number(0.1, 3600).default(30),
  RATE_LIMIT_PER_MINUTE: whole(0, 1e9).default(60_000),
  LOG_LEVEL: z.enum(LOG_LEVELS, { error: `Must be one of ${LOG_LEVELS.join(", ")}.` }).default("info"),
});

export type Settings = z.infer<typeof settingsSchema>;

export const SETTING_NAMES = Object.keys(settingsSchema.shape);

/** Reads the environment. An empty variable counts as unset. */
export function readSettings(role: Role, environment: NodeJS.ProcessEnv): Settings {
  const parsed = settingsSchema.safeParse(
    Object.fromEntries(SETTING_NAMES.map((name) => [name, environment[name]?.trim() || undefined])),
  );
  const faults = parsed.success
    ? roleFaults(role, parsed.data)
    : parsed.error.issues.map(({ path, message }) => `${String(path[0])}: ${message}`);
  if (!parsed.success || faults.length > 0) throw new SettingsError([...new Set(faults)].join("\n"));
  return parsed.data;
}

function roleFaults(role: Role, settings: Settings): string[] {
  const { REDIS_URL, HOST, API_KEYS, ALLOW_UNAUTHENTICATED } = settings;
  const faults: string[] = [];
  if (!REDIS_URL && (settings.REDIS_SENTINEL_MASTER || settings.REDIS_NODES.length > 0)) {
    faults.push("REDIS_URL: Required by REDIS_SENTINEL_MASTER and REDIS_NODES. It names the first server to ask.");
  }
  if (role !== "serve" && !REDIS_URL) {
    faults.push(`REDIS_URL: Required by "gridcommit ${role}". Without Redis, run "gridcommit serve".`);
  }
  if (role !== "worker" && API_KEYS.length === 0 && !ALLOW_UNAUTHENTICATED && !isLoopback(HOST)) {
    faults.push(`HOST: ${HOST} is beyond loopback. Set API_KEYS, or ALLOW_UNAUTHENTICATED=true if anyone may use it.`);
  }
  return faults;
}

/** Keys stop other sites' pages by themselves, so with keys any host is served unless some are listed. */
export function servedHostNames({ API_KEYS, ALLOWED_HOSTS, HOST, PUBLIC_URL }: Settings): string[] | undefined {
  if (API_KEYS.length > 0 && ALLOWED_HOSTS.length === 0) return undefined;
  const ownHosts = PUBLIC_URL ? [HOST, new URL(PUBLIC_URL).host] : [HOST];
  return [...ALLOWED_HOSTS, ...ownHosts.flatMap((host) => hostNameOf(host) ?? [])];
}

function isRedisUrl(text: string): boolean {
  return /^rediss?:\/\/./.test(text) && URL.canParse(text) && /^\/?\d*$/.test(new URL(text).pathname);
}
