import type { PartInput } from "../part.js";

export const input: PartInput = {
  lists: [
    {
      name: "flexibleLoads",
      noun: "flexible load",
      resource: "consumer",
      isScheduled: true,
      quantities: ["mw", "mwh"],
    },
  ],
  check() {},
};
