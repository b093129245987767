import type { PartRolling } from "../part.js";
import { STATELESS } from "../part.js";

export const rolling: PartRolling = {
  ...STATELESS,
  /** A line is out in a longer period if it is for at least half of it. */
  coarsened: ({ network }) => ({
    network: network && {
      ...network,
      lines: network.lines?.map((line) =>
        Array.isArray(line.inService)
          ? { ...line, inService: line.inService.map((share) => Number(share > 0.5)) }
          : line,
      ),
    },
  }),
};
