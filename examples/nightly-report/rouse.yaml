settings:
  timezone: UTC
  workspace: logs # all that the agent can read
triggers:
  - { name: nightly, subject: logs, cron: "0 6 * * *" }
