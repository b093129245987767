// A user's program, compiled against the generated types.
import createClient from "openapi-fetch";
import type { components, paths } from "./generated/gridcommit.js";

type JobRequest = components["schemas"]["JobRequest"];

export async function useService(baseUrl: string, key: string, endless: JobRequest) {
  const client = createClient<paths>({ baseUrl, headers: { authorization: `Bearer ${key}` } });
  const scenario = { demandMw: [120, 260], units: [{ id: "gas", maxMw: 300, marginalCost: 45 }] };

  const submitted = await client.POST("/v1/jobs", {
    params: { header: { "idempotency-key": "first" } },
    body: { scenario, labels: { study: "client" } },
  });
  const path = { id: submitted.data?.id ?? "" };
  const waited = await client.GET("/v1/jobs/{id}", { params: { path, query: { wait: 60 } } });
  const outputMw: number[] | undefined = waited.data?.result?.units[0].mw;
  const listed = await client.GET("/v1/jobs", { params: { query: { label: ["study=client"], limit: 5 } } });

  const long = await client.POST("/v1/jobs", { body: endless });
  const longPath = { id: long.data?.id ?? "" };
  await client.POST("/v1/jobs/{id}/cancel", { params: { path: longPath } });
  const cancelled = await client.GET("/v1/jobs/{id}", { params: { path: longPath, query: { wait: 60 } } });

  // @ts-expect-error A unit needs its maxMw.
  const refused = await client.POST("/v1/jobs", { body: { scenario: { demandMw: [1], units: [{ id: "a" }] } } });
  await client.DELETE("/v1/jobs/{id}", { params: { path } });
  const gone = await client.GET("/v1/jobs/{id}/result", { params: { path } });

  return {
    outputMw,
    isListed: listed.data?.items.some(({ id }) => id === path.id),
    cancelledStatus: cancelled.data?.status,
    faultPointers: refused.error?.errors?.map(({ pointer }) => pointer),
    goneCode: gone.error?.code,
  };
}
