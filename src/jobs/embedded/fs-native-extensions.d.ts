// package.json pins 1.5.1, which has no types: 1.6.0 crashes Node 20 as it loads.
declare module "fs-native-extensions" {
  /** Takes an exclusive lock on a file that is open for writing. False if another holds one. */
  export function tryLock(descriptor: number): boolean;
}
