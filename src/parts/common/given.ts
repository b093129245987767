/** By period. Null where nothing is given. */
export type GivenSeries = (number | null)[];

export interface GivenItem {
  /** By the name of the result's field. */
  series: Map<string, GivenSeries>;
  /** By the product's index. */
  reserveMw: (GivenSeries | undefined)[];
}

/** What a checked schedule gives for each item of a list. */
export type GivenItems = (listName: string) => (GivenItem | undefined)[];
