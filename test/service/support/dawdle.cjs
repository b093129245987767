// Preloaded into the tests' services. The endless and the long rolling job only have to keep their worker busy, so their
// thread sleeps after each schedule or window that it reports, and leaves the cores to other tests.
const { parentPort, workerData: stopFlag } = require("node:worker_threads");

const SLEEP_MS = 200;

if (stopFlag instanceof Int32Array) {
  const post = parentPort.postMessage.bind(parentPort);
  let isFiller = false;
  parentPort.on("message", ({ options }) => {
    isFiller = options.gap === 0 && options.method === "direct";
  });
  parentPort.postMessage = (message) => {
    post(message);
    const hasWorked = message.type === "window" || typeof message.progress?.totalCost === "number";
    if (isFiller && hasWorked) Atomics.wait(stopFlag, 0, 0, SLEEP_MS);
  };
}
