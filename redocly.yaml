telemetry: off
apis:
  gridcommit:
    root: openapi/openapi.json
extends:
  - recommended-strict
rules:
  # Health checks, metrics and the webhook's receiver have no 4xx answer to describe.
  operation-4xx-response: off
