// The container has one role, so whichever of the two ports answers is its own.
const ports = new Set([process.env.PORT, process.env.WORKER_PORT]);
const isReady = (port) =>
  fetch(`http://127.0.0.1:${port}/readyz`, { signal: AbortSignal.timeout(4000) }).then(
    (response) => response.ok,
    () => false,
  );

process.exit((await Promise.all([...ports].map(isReady))).includes(true) ? 0 : 1);
