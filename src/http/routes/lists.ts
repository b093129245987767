import { z } from "zod";
import { statusSchema } from "../../jobs/job.js";
import type { JobFilter, Scope } from "../../jobs/listing.js";
import type { JobRecord } from "../../jobs/record.js";
import { HttpProblem } from "../problem.js";
import type { Context } from "./context.js";

const DEFAULT_PAGE_SIZE = 50;

export const filterQuery = z.strictObject({
  status: z.enum(statusSchema.options).optional().describe("Only those with this status."),
  label: z
    .preprocess((value) => [value].flat(), z.array(z.string()))
    .optional()
    .describe("name=value, or a name alone for any value. Repeat it to require several."),
});

export const listQuery = filterQuery.extend({
  limit: z.coerce.number().int().min(1).max(1000).optional().describe(`Items a page. Default ${DEFAULT_PAGE_SIZE}.`),
  cursor: z
    .string()
    .regex(/^\d+_[0-9a-f-]{36}$/, "Must be the nextCursor of an earlier page.")
    .optional()
    .describe("The nextCursor of the page before."),
});

export async function listPage(
  { services }: Context,
  owner: string,
  scope: Scope,
  query: z.infer<typeof listQuery>,
): Promise<{ records: JobRecord[]; nextCursor: string | null }> {
  const filter = { ...toFilter(query), beforePosition: query.cursor };
  const { records, hasMore } = await services.desk.list(owner, scope, filter, query.limit ?? DEFAULT_PAGE_SIZE);
  return { records, nextCursor: hasMore ? records[records.length - 1].position : null };
}

export async function deleteMatching(
  { services }: Context,
  owner: string,
  scope: Scope,
  query: z.infer<typeof filterQuery>,
): Promise<{ deleted: number }> {
  // A client that builds a path from an empty id must not empty the list.
  if (!query.status && !query.label) throw new HttpProblem("badParameter", "Say what to delete, with status or label.");
  return { deleted: await services.desk.removeMatching(owner, scope, toFilter(query)) };
}

function toFilter({ status, label = [] }: z.infer<typeof filterQuery>): JobFilter {
  return { status, labels: label.map(parseLabel) };
}

function parseLabel(text: string): JobFilter["labels"][number] {
  const at = text.indexOf("=");
  return at < 0 ? { name: text } : { name: text.slice(0, at), value: text.slice(at + 1) };
}
