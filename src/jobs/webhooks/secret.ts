import { createPrivateKey, createPublicKey, sign } from "node:crypto";
import { Webhook } from "standardwebhooks";

/** The least that Standard Webhooks asks for. */
const LEAST_KEY_BYTES = 24;
const SEED_BYTES = 32;
/** What PKCS #8 puts before the seed of an Ed25519 key (RFC 8410). */
const ED25519_HEADER = Buffer.from("302e020100300506032b657004220420", "hex");
const SECRET_ADVICE = "Make one with: echo whsec_$(openssl rand -base64 32)";
export const SECRET_RULE = `After "whsec_" must come base64, and after "whsk_" an Ed25519 private key in base64. A public key ("whpk_") cannot sign. ${SECRET_ADVICE}`;

type Signer = Pick<Webhook, "sign">;

/** Reads a secret as Standard Webhooks libraries do, as base64. Other text with no prefix is the key itself. */
export function signerFor(secret: string): Signer | undefined {
  if (secret.startsWith("whsk_")) return ed25519Signer(secret.slice("whsk_".length));
  const mayBeRaw = !/^\s*(wh(sec|sk|pk)_|$)/.test(secret);
  return decodingSigner(secret) ?? (mayBeRaw ? new Webhook(Buffer.from(secret), { format: "raw" }) : undefined);
}

function decodingSigner(secret: string): Signer | undefined {
  try {
    return new Webhook(secret);
  } catch {
    return undefined;
  }
}

/** Takes the seed alone or, as libsodium and Go write a private key, the seed and then its public key. */
function ed25519Signer(base64: string): Signer | undefined {
  const bytes = Buffer.from(base64, "base64");
  if (!/^[A-Za-z\d+/]+=*$/.test(base64) || bytes.length < SEED_BYTES) return undefined;
  const pkcs8 = Buffer.concat([ED25519_HEADER, bytes.subarray(0, SEED_BYTES)]);
  const key = createPrivateKey({ key: pkcs8, format: "der", type: "pkcs8" });
  const rest = bytes.subarray(SEED_BYTES).toString("base64url");
  if (rest !== "" && rest !== createPublicKey(key).export({ format: "jwk" }).x) return undefined;
  return {
    sign: (id, time, body) =>
      `v1a,${sign(null, Buffer.from(`${id}.${Math.floor(time.getTime() / 1000)}.${body}`), key).toString("base64")}`,
  };
}

export function isUsableSecret(secret: string): boolean {
  return signerFor(secret) !== undefined;
}

/** What is allowed in a usable secret, but likely a mistake. No warning gives any of the secret away. */
export function secretWarnings(secret: string): string[] {
  const hasPrefix = secret.startsWith("whsec_");
  const isDecoded = decodingSigner(secret) !== undefined;
  const key = isDecoded ? Buffer.from(secret.replace(/^whsec_/, ""), "base64") : Buffer.from(secret);
  const warnings: string[] = [];
  if (isDecoded && !hasPrefix) {
    warnings.push(
      'It is valid base64, so the key is its decoded bytes and not its text. Put "whsec_" before it to say so.',
    );
  }
  if (key.length < LEAST_KEY_BYTES) warnings.push(`Its key has fewer than ${LEAST_KEY_BYTES} bytes. ${SECRET_ADVICE}`);
  return warnings;
}
